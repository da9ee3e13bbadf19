"""Every column of an arc table is understood, or named in a warning or a refusal."""

import io

import pytest

import equidag as ed
from notes import among, passing_over

pytestmark = pytest.mark.filterwarnings("error::equidag.EquidagWarning")

# a -> c <- b, a -- d
GRAPH = ed.Graph([("a", "c"), ("b", "c")], [("a", "d")])
CHAIN = ed.Graph([("a", "b"), ("b", "c")])


def read(text, **options):
    """Rows are separated by " / " here."""
    return ed.read(io.BytesIO(text.replace(" / ", "\n").encode()), "csv", **options)


@pytest.mark.parametrize(
    "text",
    [
        "From,To,Endpoint_From,Endpoint_To / a,c,2,3 / c,b,3,2 / a,d,3,3",
        "From,To,Endpoint_To,Endpoint_From / a,c,3,2 / c,b,2,3 / a,d,3,3",
        "node1,node2,endpoint1,endpoint2 / a,c,TAIL,ARROW / c,b,ARROW,TAIL / a,d,TAIL,TAIL",
        "node1,node2,endpoint2,endpoint1 / a,c,ARROW,TAIL / c,b,TAIL,ARROW / a,d,TAIL,TAIL",
        "node1,endpoint1,node2,endpoint2 / a,-1,c,1 / c,1,b,-1 / a,-1,d,-1",
        "to,from,mark_at_from,mark_at_to / c,a,-,> / b,c,>,- / d,a,-,-",
        "u,v,end_u,end_v / a,c,Endpoint.TAIL,Endpoint.ARROW / b,c,tail,arrow / a,d,tail,tail",
        "node1_name,node2_name,endpoint1,endpoint2,bold,properties,probability,no_edge / "
        "a,c,TAIL,ARROW,False,dd;nl,1.0,0.0 / b,c,TAIL,ARROW,False,,0.7,0.3 / "
        "a,d,TAIL,TAIL,False,,0.6,0.4 / b,d,NULL,NULL,False,,0.2,0.8",
        "a,c,TAIL,ARROW / c,b,ARROW,TAIL / a,d,TAIL,TAIL",
        "Source,Target,Edge_Type / a,c,directed_causal / b,c,directed_causal / "
        "a,d,undirected_association",
        "from,to,kind / a,c,Directed (-->) / c,b,arrow-tail / a,d,unoriented",
        "from,to,x / a,c,→ / c,b,← / a,d,—",
        "from,to,Type,edge / a,c,Directed,--> / c,b,Directed,<-- / a,d,Undirected,---",
        "from,to,oriented / a,c,yes / b,c,yes / a,d,no",
        "from,to,directed,bidirected / a,c,1,0 / b,c,1,0 / a,d,0,0",
        "from,to,dir / a,c, / c,b,back / a,d,none",
        "from,to,direction / a,c,forward / c,b,backward / a,d,forward / a,d,backward",
        "from,to,direction / c,a,backward / c,b,backward / a,d,backward / d,a,backward",
        "from,to,direction / a,c, / c,b,backward / a,d, / d,a,",
        "from,to,type / a,c,dir / b,c,dir / a,d,undir",
        "# child parent / c a / c b / a d / d a",
        "node1,node2,result / a,c,a -> c / c,b,b -> c / a,d,a -- d",
        "from,to,label / a,c,a->c / b,c,b->c / a,d,a->d / d,a,d->a",
        "Node A,Node B,Type,Prob / a,c,-->,0.9 / c,b,<--,1 / a,d,---,0.8",
        "left,right,how,p / a,c,-->,0.9 / c,b,<--,1 / a,d,---,0.8",
        "a,c,--> / c,b,<-- / a,d,---",
        "1,a,->,c / 2,b,->,c / 3,a,--,d",
        "My graph, / u,v / a,c / b,c / a,d / d,a",
        'Run 3, / "","x" / "1","a --> c" / "2","b --> c" / "3","a --- d"',
        "u,v / a,c / b,c / a,d / d,a",
        "target_gene,source_gene / c,a / c,b / a,d / d,a",
        '"","x" / "1","a --> c" / "2","b --> c dd nl" / "3","a --- d"',
        '"x" / "1" "a --> c" / "2" "c <-- b" / "3" "a --- d" / "4" "b ... d"',
        '"x" / "a --> c [a <-- c]:0.1;[no edge]:0.2" / "b --> c" / "a --- d"',
        '[1] "a --> c" "b --> c" / [3] "a --- d"',
        "edge,p / a->c,0.5 / b->c,1 / a---d,0.7",
        "a c {} / b c {'weight': 2, 'x': 1} / a d {'edge_type': 'undirected', 'w': np.float64(1)}",
    ],
)
def test_marks_are_understood(text):
    with passing_over(*among(text, "My graph", "Run 3")):
        assert read(text) == GRAPH


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("node1,node2,endpoint1,endpoint2 / a,b,CIRCLE,ARROW", "PAG"),
        ("From,To,Endpoint_From,Endpoint_To / a,b,2,3 / b,c,2,1", "PAG"),
        ("node1,node2,endpoint1,endpoint2 / a,b,ARROW,ARROW", "bidirected edge 'a' <-> 'b'"),
        ("node1,node2,endpoint1,endpoint2 / a,b,2,3", "what the numbers in column 'endpoint1'"),
        ("node1,node2,endpoint1,endpoint2 / a,b,TAIL,NULL", "line 2: 'TAIL' in column"),
        ("node1,node2,endpoint1,endpoint2 / a,b,TAIL,STAR", "line 2: 'TAIL' in column 'endpoint1'"),
        ("From,To,Endpoint_From,Endpoint_To / a,b,2,3 / b,c,3,NA", "line 3: '3' in column"),
        ("to,from,endpoint1,endpoint2 / a,b,TAIL,ARROW", "cannot tell which end"),
        ("from,to,edge_type / a,b,causal / b,c,association", "line 3: 'association' in column"),
        ("from,to,type / a,b,arc / b,c,partially directed", "line 3: 'partially directed'"),
        ("from,to,direction / a,b,onward / b,c,flipped", "line 3: 'flipped' in column"),
        ("from,to,sense / a,b,→ / b,c,⇄", "line 3: '⇄' is no edge mark"),
        ("from,to,relation / a,b,> / b,c,<", "line 2: '>' in column 'relation'"),
        ("from,to,类型 / a,b,有向 / b,c,无向", "line 3: '无向'"),
        ("from,to,is_edge / a,b,True / b,c,False", "line 3: 'False' in column 'is_edge'"),
        ("level_0,level_1,0 / a,b,1 / b,c,0", "line 3: column '0' is 0"),
        ("from,to,z / a,b,1 / a,c,0 / b,a,0 / b,c,1 / c,a,0 / c,b,0", "line 3: '0' in column 'z'"),
        ('"","x" / "1","a --> b" / "2","b" / "3","b --> c"', "line 3: 'b' is no edge"),
        ('"","x" / "1","a o-> b"', "PAG"),
    ],
)
def test_columns_that_deny_the_plain_reading_are_refused(text, message):
    with pytest.raises(ed.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,significant / a,b,1 / b,c,0", r"'significant' \('0' in line 3\)"),
        ("from,to,q / a,b,TRUE / b,c,FALSE", "'q'"),
        ("from,to,keep / a,b,1 / b,c,", "'keep'"),
        ("a,b,0.5 / b,c,0", "column 3"),
        ("from,to,coef / a,b,0.3 / b,c,0.0", "if 0 means no arc"),
        ("from,to,direction / a,b,1 / b,c,-1", "'direction'"),
        ("from,to,Richtung / a,b,hin / b,c,her", "'Richtung'"),
        ("from,to,edge_type / a,b,1 / b,c,2", "'edge_type'"),
        ("from,to,type / a,b,solid / b,c,dashed", "'type'"),
        ("from,to,mark / a,b,- / b,c,-", "'mark'"),
        ("from,to,arrows / a,b,to / b,c,", "'arrows'"),
        ("from,to,note / a,b,sure / b,c,may be undirected", "'note'"),
        ("from,to,near,far / a,b,tail,arrow / c,b,arrow,tail", "'near' was read as the mark at"),
        ("from,to,direction_1,direction_2 / a,b,1,-1 / b,c,-1,1", "'direction_1'.*'direction_2'"),
        ("from,to,z / a,b,> / b,c,<", "'z'"),
        ("from,to,Type,direction / a,b,Directed,A to B / b,c,Directed,B to A", "'direction'"),
        ("from,to,method / a,b,forward / b,c,backward", "'method'"),
        ("from,to,delay / a,b,0 / b,c,1", "call it lag"),
        ("from,to,times / a,b,12 / b,c,0", "'times'"),
        ("from,to,weight / a,b,0.5 / b,c,", "no number means no arc"),
        ("from,to,value / a,b,0.5 / b,c,NA", "where=.value!=NA"),
        ("node1,node2,winner / a,b,a / b,c,c", "'winner'"),
        ("node1,node2,cause / a,b,b / b,c,c", "'cause'"),
        ("from,to,from,to / a,b,c,d / b,c,d,e", "one pair of columns"),
        ("from,to,found,truth / a,b,->,-> / b,c,->,--", "line 3.*though column 'truth' has ---"),
        ("to,edge,from / b,->,a / c,->,b", "'from' at its left"),
        ("head,relation,tail / b,causes,a / c,causes,b", "knowledge graph"),
        ("a,b,->,x / b,c,->,y", "taken from columns 1 and 2"),
        ("x,y,how / a,b,directed / b,c,directed", "arcs from 'x'"),
        ("a b {'orientation': 'left'} / b c {}", "orientation='left'"),
    ],
)
def test_doubtful_columns_are_named_once(text, message):
    with pytest.warns(ed.EquidagWarning, match=message) as caught:
        assert read(text) == CHAIN
    assert len(caught) == 1


@pytest.mark.parametrize(
    "text",
    [
        ",from,to / 0,a,b / 1,b,c",
        "from,to,weight,p_value,lag / a,b,-0.3,0.0,0 / b,c,1,0.01,0",
        "from,to,sign,direction / a,b,+,positive / b,c,-,negative",
        "from,to,type,method / a,b,activation,PC / b,c,inhibition,GES",
        "from,to,interaction,source_type / a,b,pp,gene / b,c,pp,protein",
        "from,to,arrows,arrow_size,selected / a,b,to,2,True / b,c,to,1,True",
        "from,to,edge_id,effect_direction / a,b,a-b,1 / b,c,b-c,-1",
        "from,to,from_label,to_label / a,b,a,b / b,c,b,c",
    ],
)
def test_ordinary_columns_draw_no_warning(text):
    assert read(text) == CHAIN


def stacked(header, cells, keep):
    names = "abcd"
    rows = [(a, b, cells[i][j]) for i, a in enumerate(names) for j, b in enumerate(names)]
    return " / ".join([header, *(f"{a},{b},{cell}" for a, b, cell in rows if keep(a, b, cell))])


def test_a_stacked_matrix_is_a_matrix():
    cells = [[0, 0, 1, 1], [0, 0, 1, 0], [0, 0, 0, 0], [1, 0, 0, 0]]
    for header in ("level_0,level_1,0", "from,to,anything", "Var1,Var2,Freq", ",,0"):
        assert read(stacked(header, cells, lambda *_: True)) == GRAPH
    assert read(stacked("from,to,0", cells, lambda a, b, _: a != b)) == GRAPH
    turned = stacked("row,col,x", list(zip(*cells, strict=True)), lambda *_: True)
    assert read(turned, convention="column-to-row") == GRAPH
    scores = [[(i + 1) / (j + 9) for j in range(4)] for i in range(4)]
    with pytest.warns(ed.EquidagWarning, match="lists every pair"):
        read(stacked("from,to,p", scores, lambda a, b, _: a < b))


def test_the_filled_cells_of_a_matrix_of_marks():
    cells = [[0, 0, -1, -1], [0, 0, -1, 0], [1, 1, 0, 0], [-1, 0, 0, 0]]
    text = stacked("from,to,weight", cells, lambda a, b, cell: cell)
    with pytest.warns(ed.EquidagWarning, match='convention="causal-learn"'):
        assert not read(text).directed
    assert read(text, convention="causal-learn") == GRAPH


def test_a_named_convention_settles_numbered_ends_and_is_not_ignored():
    text = "node1,node2,endpoint1,endpoint2 / a,b,2,3 / c,b,3,2"
    assert read(text, convention="endpoint-marks") == CHAIN
    with pytest.warns(ed.EquidagWarning, match="does not apply to a table of arcs"):
        assert read("from,to / a,b / b,c", convention="column-to-row") == CHAIN


@pytest.mark.parametrize(
    "text",
    [
        "node1,node2,endpoint1,endpoint2 / a,b,ARROW,ARROW / b,c,TAIL,TAIL",
        "From,To,Endpoint_From,Endpoint_To / a,b,2,2 / b,c,3,3",
        "from,to,directed,bidirected / a,b,no,yes / b,c,no,no",
        "from,to,type / a,b,bi-directed / b,c,undirected",
        '"","x" / "1","a <-> b" / "2","b --- c"',
        ",a,b,c / a,0,1,0 / b,1,0,-1 / c,0,-1,0",
    ],
)
def test_conflicts(text):
    assert read(text, bidirected="conflict") == ed.Graph([("a", "b"), ("b", "a")], [("b", "c")])


@pytest.mark.parametrize(
    ("text", "arcs"),
    [
        ("node_a,node_b / node_c,node_b", [("node_a", "node_b"), ("node_c", "node_b")]),
        ("u,v / 0,1 / 0,0", [("u", "v")]),
        ("i,j / 4,5", [(4, 5)]),
        ('"a -> b",c / c,d', [("a -> b", "c"), ("c", "d")]),
        ("from,to / 1,2.0 / 2,3.0 / 3,", [(1, 2), (2, 3)]),
    ],
)
def test_names_that_look_like_something_else(text, arcs):
    assert read(text) == ed.Graph(arcs)


def test_a_header_that_may_be_part_of_the_graph():
    with pytest.warns(ed.EquidagWarning, match="read as an arc, since 'v' is a node"):
        assert read("u,v / v,w") == ed.Graph([("u", "v"), ("v", "w")])
    with pytest.warns(ed.EquidagWarning, match="a matrix or two arcs"):
        assert read("V1,V2 / 0,1 / 1,0") == ed.Graph(undirected=[("V1", "V2")])


@pytest.mark.parametrize("cell", ['"b, c"', "b;c", "\"['b', 'c']\""])
def test_a_list_in_one_cell_is_not_one_node_in_silence(cell):
    with pytest.warns(ed.EquidagWarning, match="if it lists several"):
        read(f"parent,child / a,{cell} / b,c")
