"""R's missing integer reaches Python as -2147483648, which must not pass in silence."""

import warnings

import numpy as np
import pytest

import equidag as ed

NA = -(2**31)
NAMES = ["x", "y", "z"]
GRAPH = ed.Graph(undirected=[("x", "y")], nodes=NAMES)


def cells(column=0, kind=np.int32):
    rng = np.random.default_rng(1)
    x, noise, z = rng.integers(0, 50, (3, 200))
    table = np.column_stack([x, 2 * x + noise, z]).astype(kind)
    table[7, column] = NA
    return table


def in_pandas(table, kind=None):
    frame = pytest.importorskip("pandas").DataFrame(table, columns=NAMES)
    return frame if kind is None else frame.astype(kind)


def in_polars(table):
    return pytest.importorskip("polars").DataFrame(dict(zip(NAMES, table.T, strict=True)))


def in_pyarrow(table):
    return pytest.importorskip("pyarrow").table(dict(zip(NAMES, table.T, strict=True)))


def with_a_null(table):
    frame = in_pandas(table, "Int32")
    frame.loc[3, "x"] = None
    return frame


def with_sums(table):
    frame = in_pandas(table)
    return frame.rename(index={len(frame) - 1: "Total"})


def naming_r(function, *arguments, **keywords):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        function(*arguments, **keywords)
    ours = [str(one.message) for one in caught if issubclass(one.category, ed.EquidagWarning)]
    return [text for text in ours if " R " in text]


CONTAINERS = {
    "array": lambda table: table,
    "masked": lambda table: np.ma.masked_equal(table, 3),
    "pandas": in_pandas,
    "nullable": with_a_null,
    "sums": with_sums,
    "polars": in_polars,
    "lazy": lambda table: in_polars(table).lazy(),
    "pyarrow": in_pyarrow,
    "pyarrow with a null": lambda table: pytest.importorskip("pyarrow").table(with_a_null(table)),
}


@pytest.mark.parametrize("container", CONTAINERS)
def test_it_is_named_in_any_container(container):
    data = CONTAINERS[container](cells())
    (text,) = naming_r(ed.effects, GRAPH, data, "x", "y", missing="drop")
    assert "'x'" in text and "missing_values=[-2147483648]" in text


@pytest.mark.parametrize(
    "call",
    [
        lambda data: ed.effects(GRAPH, data, "x", "y"),
        lambda data: ed.joint_effects(GRAPH, data, ["x", "z"], "y"),
        lambda data: ed.all_effects(GRAPH, data),
        lambda data: ed.direct_effects(GRAPH, data),
        lambda data: ed.check_fit(GRAPH, data),
        lambda data: ed.score(GRAPH, data),
        ed.search,
        lambda data: ed.search(data, missing_values=[-99]),
        lambda data: ed.bootstrap(ed.search, data, 3, seed=1),
    ],
)
def test_each_function_warns_once(call):
    assert len(naming_r(call, in_pandas(cells()))) == 1


def test_it_is_no_category_either():
    data = in_pandas(np.where(cells() == NA, NA, cells() % 3).astype(np.int32))
    assert naming_r(ed.check_fit, GRAPH, data, categorical="all")


def test_other_columns_and_types_draw_no_warning():
    assert not naming_r(ed.effects, GRAPH, in_pandas(cells(column=2)), "x", "y")
    assert not naming_r(ed.search, in_pandas(cells(column=2)), ignore=["z"])
    for kind in np.int64, np.float64:
        assert not naming_r(ed.effects, GRAPH, in_pandas(cells(kind=kind)), "x", "y")


def test_the_advice_gives_the_effect_in_the_other_rows():
    x, y, _ = np.delete(cells(), 7, axis=0).T
    with warnings.catch_warnings(action="error"):
        found = ed.effects(GRAPH, in_pandas(cells()), "x", "y", missing_values=[NA], missing="drop")
    assert max(found.effects) == pytest.approx(np.polyfit(x, y, 1)[0])
