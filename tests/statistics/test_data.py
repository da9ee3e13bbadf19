"""The files and tables that `effects` takes, and how their columns meet the nodes."""

import json
from itertools import chain

import numpy as np
import pytest

import equidag as ed
from equidag._cli import main
from notes import among, passing_over
from shared_data import DATA, needs_data

pd = pytest.importorskip("pandas")
pytestmark = pytest.mark.filterwarnings("error")

CHAIN = ed.Graph(undirected=[("p", "q"), ("q", "r")])
FRAME = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 3)).cumsum(axis=1), columns=[*"pqr"])
MATRIX = [[1, -0.5, 0.25], [-0.5, 1, -0.5], [0.25, -0.5, 1]]


@pytest.fixture
def saved(tmp_path):
    def saved(text, encoding="utf-8"):
        (tmp_path / "data.txt").write_bytes(text.encode(encoding))
        return tmp_path / "data.txt"

    return saved


def effects_of_q(data, graph=CHAIN, **options):
    return ed.effects(graph, data, "q", "r", **options).effects


@pytest.mark.parametrize(
    "text",
    [
        "50\np q r\n1.0\n-.5 1.0\n.25 -.5 1.0\n",
        "50\r\np\tq\tr\t\r\n1.0000\t\r\n-0.5000\t1.0000\t\r\n0.2500\t-0.5000\t1.0000\t\r\n\r\n",
        "/covariance\n// a remark, with commas\n50\np\tq\tr\n1\n-.5  1\n .25 -.5 1",
        '\ufeff"50","",""\n"p","q","r"\n1,,\n-0.5,1,\n0.25,-0.5,1',
        "50;;\np;q;r\n1;;\n-0,5;1;\n0,25;-0,5;1",
        "50\nr q p\n1\n\N{MINUS SIGN}.5 1\n2.5e\N{MINUS SIGN}1 -.5 1",
        "50\np q r\n1 -.5 .25\n-.5 1 -.5\n.25 -.5 1",
        "50\np\tq\tr\tnot used\n1\n-.5\t1\n.25\t-.5\t1\n0\t0\t0\t1",
    ],
)
def test_tetrads_covariance_files(text, saved):
    with passing_over(*among(text, "a remark")):
        assert effects_of_q(saved(text)) == pytest.approx((-0.5, -0.5, 0))
    with passing_over(*among(text, "a remark")):
        assert effects_of_q(str(saved(text, "utf-16")), covariance=True)[0] == pytest.approx(-0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("50\np q r\n1\n.5 1", "3 names, but 2 rows"),
        ("50\np q\n1\n.5 1\n.25 .5 1", "2 names, but 3 rows"),
        ("50\np q r\n1\n.5 1\n.25 1", "line 5: row 3 of a lower triangle"),
        ("50\np q q\n1\n.5 1\n.25 .5 1", "two columns are named 'q'"),
        ("50\np,,r\n1\n.5,1\n.25,.5,1", "line 2: .* no name"),
        ("50\np q r\n1\n.5 1\n.25 * 1", "non-numeric values in the columns 'q', 'r'"),
    ],
)
def test_damaged_covariance_files_are_refused(text, message, saved):
    with pytest.raises(ed.InputError, match=message):
        effects_of_q(saved(text))


def test_a_covariance_file_is_never_taken_for_samples(saved):
    with pytest.raises(ed.InputError, match="a covariance file"):
        effects_of_q(saved("50\np q r\n1\n.5 1\n.25 .5 1"), covariance=False)


def test_samples_below_a_title_that_is_a_number_stay_samples(saved):
    wide = FRAME.assign(s=1, t=2, u=3)
    with passing_over("2024"):
        assert effects_of_q(saved(f"2024\n{wide.to_csv()}")) == pytest.approx(effects_of_q(FRAME))


def test_the_typographic_minus_sign(saved):
    path = saved(FRAME.to_csv(index=False).replace("-", "\N{MINUS SIGN}"))
    assert effects_of_q(path) == pytest.approx(effects_of_q(FRAME))
    assert effects_of_q(pd.read_csv(path)) == pytest.approx(effects_of_q(FRAME))


@pytest.mark.parametrize("labels", [(0, 1, 2), (1, 2, 3), ("X1", "X2", "X3")])
def test_numbered_nodes_meet_named_columns_by_position_with_one_note(labels):
    p, q, r = labels
    graph = ed.Graph(undirected=[(r, q), (q, p)])
    expected = ed.effects(CHAIN, FRAME, "q", "r")
    for question in [(q, r), ("q", "r"), ("q", r)]:
        with pytest.warns(ed.EquidagWarning, match=f"by position: {p!r} is 'p', ") as caught:
            result = ed.effects(graph, FRAME, *question)
        assert len(caught) == 1
        assert result.effects == pytest.approx(expected.effects)
    assert (result.outcome, result.adjustment_sets) == ("r", expected.adjustment_sets)


def test_pandas_own_column_numbers_are_not_the_nodes_one_to_n():
    graph = ed.Graph(undirected=[(1, 2)], nodes=[3])
    with pytest.warns(ed.EquidagWarning, match="1 is 0, 2 is 1"):
        result = ed.effects(graph, pd.DataFrame(MATRIX), 1, 2, covariance=True)
    assert result.bounds == (-0.5, 0)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (FRAME.assign(id=range(30)), "by position they must be 3"),
        (FRAME.set_axis(["2", "q", "r"], axis=1), "no column for 0, 1;"),
    ],
)
def test_position_is_no_guess_where_anything_speaks_against_it(data, message):
    with pytest.raises(ed.InputError, match=message):
        ed.effects(ed.Graph(undirected=[(0, 1), (1, 2)]), data, 1, 2)


def test_headers_match_but_for_case_with_one_note():
    with pytest.warns(ed.EquidagWarning, match="in case: 'p' is 'P', 'r' is 'R'$") as caught:
        result = effects_of_q(FRAME.rename(columns={"p": "P", "r": "R"}).iloc[:, ::-1])
    assert len(caught) == 1
    assert result == pytest.approx(effects_of_q(FRAME))
    assert effects_of_q(FRAME.assign(Q=0)) == pytest.approx(result)


def test_case_never_gives_a_node_the_column_of_another():
    with pytest.raises(ed.InputError, match="no column for 'Q'"):
        effects_of_q(FRAME, ed.Graph(undirected=[("Q", "q"), ("q", "r")]))
    with pytest.raises(ed.InputError, match="more than one column for 'pp'"):
        effects_of_q(FRAME.assign(PP=1, Pp=2), ed.Graph(undirected=[("pp", "q"), ("q", "r")]))


@needs_data
def test_the_command_on_the_shared_files(capsys, monkeypatch):
    monkeypatch.chdir(DATA / "readings")

    def run(line):
        assert main(f"effects {line} --json".split()) == 0
        out, err = capsys.readouterr()
        return json.loads(out), err

    report, notes = run("chain.txt tetrad_cov.txt -x q -y r")
    assert [row["effect"] for row in report["effects"]] == pytest.approx([0, 0.5, 0.5])
    assert not notes
    named, _ = run("chain.txt named_data.csv -x q -y r")
    assert run("nameless.csv named_data.csv -x q -y r")[0] == named
    report, notes = run("nameless.csv named_data.csv -x 1 -y 2")
    assert (report["treatment"], report["mean"]) == (1, named["mean"])
    assert "by position: 0 is 'p', 1 is 'q', 2 is 'r'" in notes


def test_a_file_without_a_header_loses_no_row(saved):
    path = saved(FRAME.to_csv(index=False, header=False))
    numbered = ed.effects(ed.Graph(undirected=[(0, 1), (1, 2)]), path, 1, 2)
    assert (numbered.samples, numbered.effects) == (30, pytest.approx(effects_of_q(FRAME)))
    assert effects_of_q(path, columns="pqr") == pytest.approx(numbered.effects)
    with pytest.warns(ed.EquidagWarning, match="taken as 'p', 'q', 'r'"):
        assert effects_of_q(path) == pytest.approx(numbered.effects)


def test_a_first_row_that_may_be_a_sample_is_never_lost_in_silence(saved):
    identified = FRAME.assign(name=[f"car {row}" for row in range(30)])
    path = saved(identified.to_csv(index=False, header=False))
    with pytest.warns(ed.EquidagWarning, match="taken for a sample"):
        assert effects_of_q(path, columns=[*identified]) == pytest.approx(effects_of_q(FRAME))
    whole = (1000 * FRAME + 10_000).astype(int)
    with pytest.warns(ed.EquidagWarning, match="put a header above it"):
        effects_of_q(saved(whole.to_csv(index=False, header=False)), columns="pqr")


@pytest.mark.parametrize("nodes", [("0.5", "1.5", "2.5"), (1017, 7157, 672)])
def test_numbers_that_name_the_nodes_are_a_header(nodes, saved):
    whole = (1000 * FRAME + 10_000).astype(int)
    named = whole.set_axis(nodes, axis=1).assign(name=[f"car {row}" for row in range(30)])
    graph = ed.Graph(undirected=[nodes[:2], nodes[1:]])
    result = ed.effects(graph, saved(named.to_csv(index=False)), *nodes[1:])
    assert result.effects == pytest.approx(effects_of_q(whole))


def test_repeated_names_matter_only_where_they_are_used(saved):
    text = pd.concat([FRAME, FRAME.set_axis([*"ttt"], axis=1)], axis=1).to_csv(index=False)
    assert effects_of_q(saved(text)) == pytest.approx(effects_of_q(FRAME))
    with pytest.raises(ed.InputError, match="more than one column for 'q'"):
        effects_of_q(saved(text.replace("t", "q", 1)))


def test_tetrads_knowledge_is_passed_over_with_a_word(saved):
    text = f"// drawn\n{FRAME.to_csv(index=False, sep=' ')}\n/knowledge\naddtemporal\n1 p\n"
    with pytest.warns(ed.EquidagWarning, match="/knowledge section of the data, from line 34"):
        assert effects_of_q(saved(text)) == pytest.approx(effects_of_q(FRAME))


def with_gaps():
    data = FRAME.assign(unused=np.nan)
    data.loc[[3, 4], "p"] = data.loc[[4, 9], "r"] = np.nan
    return data


def test_rows_with_a_gap_in_a_used_column_are_dropped_if_asked(saved):
    expected = pytest.approx(effects_of_q(FRAME.drop([3, 4, 9])))
    files = (saved(with_gaps().to_csv(na_rep=word)) for word in ("", "NA", "?", "*"))
    for data in chain(
        [with_gaps(), with_gaps().convert_dtypes(), with_gaps().astype(object).fillna("?")], files
    ):
        result = ed.effects(CHAIN, data, "q", "r", missing="drop")
        assert (result.effects, result.samples, result.dropped) == (expected, 27, 3)
        assert "Dropped for missing values: 3 of 30 rows" in repr(result)
        with pytest.raises(ed.InputError, match=r"'p', 'r' \(3 of 30 rows\).* missing=.drop"):
            effects_of_q(data)
    assert ed.joint_effects(CHAIN, with_gaps(), ["q"], "r", missing="drop").dropped == 3
    assert ed.all_effects(CHAIN, with_gaps(), missing="drop").samples == 27
    assert ed.check_fit(CHAIN, with_gaps(), missing="drop").samples == 27


def test_an_empty_column_is_named():
    with pytest.raises(ed.InputError, match=r"have 0 without a missing value in 'p'$"):
        effects_of_q(FRAME.assign(p=np.nan), missing="drop")


@pytest.mark.parametrize(("cell", "message"), [(np.inf, "infinite"), ("<0.1", "in sample 8")])
def test_a_stray_value_is_no_gap(cell, message):
    data = FRAME.astype(object)
    data.loc[7, "p"] = cell
    with pytest.raises(ed.InputError, match=message):
        effects_of_q(data, missing="drop")


@pytest.mark.parametrize("library", ["polars", "pyarrow"])
def test_other_libraries_tables_with_categories_and_gaps(library):
    module = pytest.importorskip(library)
    data = with_gaps().assign(q=pd.Categorical(np.where(FRAME.q > 0, "up", "down")))
    data.loc[11, "q"] = None
    table = module.from_pandas(data) if library == "polars" else module.table(data)
    result = ed.effects(CHAIN, table, "q", "r", missing="drop")
    assert (result, result.dropped) == (ed.effects(CHAIN, data, "q", "r", missing="drop"), 4)


def test_an_unused_column_is_never_looked_at():
    class Touchy:
        __float__ = __hash__ = __eq__ = __ne__ = lambda *_: pytest.fail("it was read")

    cells = np.column_stack([FRAME, np.full((30, 27), Touchy())])  # square, like a covariance
    names = [*"pqr", *range(27)]
    expected = pytest.approx(effects_of_q(FRAME))
    assert effects_of_q(cells, columns=names) == expected
    assert effects_of_q(pd.DataFrame(cells, columns=names)) == expected
