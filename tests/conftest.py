"""A test that needs a library of the `interop` extra is skipped without it."""

import os
from pathlib import Path

import pytest

INTEROP = {
    *("causality", "causallearn", "dask", "distributed", "igraph", "pgmpy", "polars", "pyagrum"),
    *("pyarrow", "pydot", "pygraphviz", "sklearn", "statsmodels", "tigramite", "vega_datasets"),
}


def missing_library(error):
    while error is not None:
        if isinstance(error, ModuleNotFoundError) and error.name:
            return error.name.partition(".")[0]
        error = error.__cause__ or error.__context__
    return None


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    try:
        return (yield)
    except Exception as error:
        if (library := missing_library(error)) in INTEROP:
            pytest.skip(f"could not import {library!r}")
        raise


pytest_runtest_setup = pytest_runtest_call


def pytest_terminal_summary(terminalreporter):
    """CI runs these tests again, once it has installed the extra."""
    if path := os.environ.get("EQUIDAG_LIST_SKIPPED"):
        skipped = terminalreporter.stats.get("skipped", [])
        lacking = [
            report.nodeid for report in skipped if "could not import" in str(report.longrepr)
        ]
        Path(path).write_text("".join(f"{name}\n" for name in lacking), encoding="utf-8")
