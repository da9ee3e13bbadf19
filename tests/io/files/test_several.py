"""Many graphs in a folder, under a pattern or in one file."""

import gzip
import io
import json

import numpy as np
import pytest

import equidag as ed

pytestmark = pytest.mark.filterwarnings("error")

ONE = ed.Graph([("a", "b"), ("c", "b")], nodes=[*"abc"])
TWO = ed.Graph(undirected=[("a", "b")], nodes=[*"abc"])
DOCUMENTS = [
    {"nodes": [*"abc"], "directed": [["a", "b"], ["c", "b"]]},
    {"nodes": [*"abc"], "undirected": [["a", "b"]]},
]


def read_all(content, **options):
    text = content if isinstance(content, str) else json.dumps(content, indent=1)
    return ed.read_all(io.BytesIO(text.encode()), **options)


def test_a_folder_and_a_pattern(tmp_path):
    folder = tmp_path / "runs [1]"
    (folder / "old").mkdir(parents=True)
    for name, graph in {
        "run10.dot": ONE,
        "run2.txt": TWO,
        "run1.json.gz": ONE,
        "old/run2.txt": ONE,
    }.items():
        ed.write(graph, folder / name)
    (folder / ".DS_Store").write_bytes(b"\0")
    found = ed.read_all(folder)
    assert [*found.items()] == [("run1.json.gz", ONE), ("run2.txt", TWO), ("run10.dot", ONE)]
    assert ed.read_all(tmp_path / "*" / "**" / "*.txt") == {"old/run2.txt": ONE, "run2.txt": TWO}
    assert ed.read_all(folder / "run2.txt") == {"run2.txt": TWO}
    (folder / "more.jsonl.gz").write_bytes(
        gzip.compress("\n".join(map(json.dumps, DOCUMENTS)).encode())
    )
    assert ed.read_all(folder) == found | {"more.jsonl.gz/0": ONE, "more.jsonl.gz/1": TWO}
    (folder / "notes.txt").write_text("These runs used PC.")
    with pytest.raises(ed.InputError, match=r"notes\.txt: line 1"):
        ed.read_all(folder)
    with pytest.raises(ed.InputError, match="no file there"):
        ed.read_all(tmp_path / "*.gml")


def test_a_warning_names_its_file(tmp_path):
    (tmp_path / "twins.txt").write_text("Rain -> b\nrain -> b")
    with pytest.warns(ed.EquidagWarning, match=r"twins\.txt: "):
        ed.read_all(tmp_path)


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("\n\n".join(map(json.dumps, DOCUMENTS)), [0, 1]),
        (DOCUMENTS, [0, 1]),
        ({"pc": DOCUMENTS[0], "alpha": 0.05, "ges": DOCUMENTS[1]}, ["pc", "ges"]),
        ({"runs": DOCUMENTS}, ["runs/0", "runs/1"]),
        ({"x": {"a": ["b"], "b": [], "c": ["b"]}, "y": {"a": ["b"], "b": ["a"], "c": []}}, [*"xy"]),
    ],
)
def test_json(content, names):
    assert read_all(content) == dict(zip(names, [ONE, TWO], strict=True))


@pytest.mark.parametrize(
    "content", [DOCUMENTS[0], [["a", "b"], ["c", "b"]], {"a": ["b"], "b": [], "c": ["b"]}]
)
def test_one_graph_in_json_stays_one(content):
    assert read_all(content) == {0: ONE}


def test_lists_of_pairs_and_of_matrices_in_json():
    assert read_all({"x": [["a", "b"], ["c", "b"]], "y": []}) == {"x": ONE, "y": ed.Graph()}
    matrices = [graph.to_numpy() for graph in (ONE, TWO)]
    assert read_all([m.tolist() for m in matrices]) == dict(enumerate(map(ed.as_graph, matrices)))


def test_a_stack_in_npy(tmp_path):
    np.save(tmp_path / "runs.npy", stack := np.array([ONE.to_numpy(), TWO.to_numpy()]))
    assert ed.read_all(tmp_path / "runs.npy") == dict(enumerate(map(ed.as_graph, stack)))


@pytest.mark.parametrize(
    ("text", "by", "names"),
    [
        ("run,from,to\n7,a,b\n3,a,b\n7,c,b\n3,b,a", "run", [7, 3]),
        ("from;to;type;who\na;b;-->;x\nc;b;-->;x\na;b;---;y", "who", [*"xy"]),
        ('"from" "to" "run"\n"1" a b x\n"2" c b x\n"3" a b y\n"4" b a y', "run", [*"xy"]),
        ("a,b,1\nc,b,1\na,b,2\nb,a,2", 3, [1, 2]),
        ("run,from,to\n1,a,b\n1,c,b\n2,a,b\n2,b,a", 1, [1, 2]),
    ],
)
def test_a_table_split_by_a_column_gives_all_graphs_all_nodes(text, by, names):
    assert read_all(text, by=by) == dict(zip(names, [ONE, TWO], strict=True))


@pytest.mark.parametrize(
    ("text", "by", "message"),
    [
        ("run,from,to\n1,a,b", "Runs", "its titles are 'run', 'from', 'to'"),
        ("run,from,to\n1,a,b\n,b,c", "run", "line 3: the column 'run' is empty"),
        ("run,from,to\n1,a,b\n2,c,c", "run", "run = 2: line 3: a self-loop"),
        ('{"nodes": []}\n{"nodes": []}\n\n{"nodes": [', None, "line 4: malformed JSON"),
        ('{"x": {"nodes": []}, "y": [1]}', None, "at 'y'"),
    ],
)
def test_errors_name_the_place(text, by, message):
    with pytest.raises(ed.InputError, match=message):
        read_all(text, by=by)


@pytest.mark.parametrize(
    "text",
    [
        '{"nodes": ["a", 2], "directed": [["a", 2]], "undirected": []}',
        '[{"from": "a", "to": "b"}, {"from": "b", "to": "c"}]',
        '{"nodes": [], "nodes": []}',
        '{"directed": [["a", "b"],\n["b" "c"]]}',
        '{"from": "a", "to": "b"}\n{"from": "b", "to": "c"}',
    ],
)
def test_long_json_is_read_as_short_json_is(text, monkeypatch):
    def outcome():
        try:
            return ed.read(io.BytesIO(text.encode()), format="json")
        except ed.InputError as error:
            return str(error)

    short = outcome()
    monkeypatch.setattr("equidag._io.files.jsongraph._PARSED_AT_ONCE", 0)
    assert outcome() == short
