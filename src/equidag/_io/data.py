"""A table of data: which of its rows are samples, and what the cells of each column mean."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.advice import Advice
from equidag._base.errors import PLAIN, InputError, Warner
from equidag._base.lazy import lazy
from equidag._base.names import NameIndex, folded, tidy
from equidag._base.wording import brief, counted, quoted
from equidag._io.shared.builder import check_labels, refuse_repeats
from equidag._io.shared.options import checked_options, error_at, line_of
from equidag._io.shared.source import Source, content_of, errors_naming
from equidag._io.tables.locating import Header, Use, header_in, locate, note_passed, without_sums
from equidag._io.tables.opening import open_table
from equidag._io.tables.table import (
    FIRST_COLUMNS,
    LINE,
    MISSING,
    MISSING_SIGNS,
    Column,
    Table,
    number_in,
    table_of_rows,
)
from equidag._statistics.columns import DataTable

_MISSING = {"", *MISSING, *MISSING_SIGNS}
# The line that opens a section in Tetrad's files of data, such as /variables.
_SECTION = (
    r"(?m)/(?<!\S/)"
    r"((?i:variables|discretevars|knowledge|covariance|(?:discrete|continuous)?data))[ \t]*$"
)
# As a program writes a number: no 0 before it, and none after a fraction.
_PLAIN_CODE = re.compile(r"(?i)-?(?:0|[1-9]\d*)(?:[.,](?:0+|\d*[1-9]))?|true|false")
# The titles of columns that describe a gene, and are no samples though they may hold numbers.
_ANNOTATION = re.compile(
    r"chr\w*|start|end|strand|length|(?:gene|entrez|probe|entrezgene)?id|entrez"
)


class DataOptions(NamedTuple):
    """What the user says of how the data are written."""

    encoding: str | None = None
    decimal: str | None = None
    #: The cells that are missing, beside empty ones. By default, the usual words are.
    missing_values: frozenset[str] | None = None
    drops_missing: bool = False
    #: The sheet of a workbook.
    key: str | None = None
    #: Also for the columns, which are read only when a question needs them.
    warner: Warner = PLAIN


def read_data(
    source: Source,
    nodes: Sequence[Hashable] = (),
    said: DataOptions = DataOptions(),  # noqa: B008
) -> DataTable:
    """The data in a file or a workbook. The graph's nodes help to find the header."""
    options = checked_options(None, "error", decimal=said.decimal, key=said.key, warner=said.warner)
    passed: list[str] = []
    with errors_naming(source):
        content = content_of(source, said.encoding)
        content, declared = (
            _without_sections(content, passed) if isinstance(content, str) else (content, {})
        )
        grid = open_table(content, _use(nodes, said), options, passed)
        options.refuse_unused()
        return data_in(grid, nodes, said, passed, declared)


def _use(nodes: Sequence[Hashable], said: DataOptions) -> Use:
    names = NameIndex(nodes)

    def titles(row: Sequence[str]) -> float:
        count = sum(number_in(cell) is None and cell in names for cell in set(row))
        # One name alone may be a category, or a word in a title.
        return count if count > 1 else 0

    return Use(titles, names, is_data=True, keeps_empty_rows=said.drops_missing)


def data_in(
    grid: Table,
    nodes: Sequence[Hashable],
    said: DataOptions,
    passed: list[str],
    declared: dict[str, set[str]] | None = None,
) -> DataTable:
    """The samples or the covariance matrix in a grid. A column is read when it is asked for.

    `declared` has the categories of Tetrad's variables; a continuous one has none.
    """
    grid = grid._replace(warner=said.warner)
    if matrix := _tetrad_covariance(grid):
        note_passed(passed, said.warner)
        return matrix
    use, declared = _use(nodes, said), declared or {}
    table = _with_samples_as_rows(locate(grid, use, passed), use, use.nodes or NameIndex(()))
    table = _without_arities(table.with_header(_has_header(table, use, nodes)))
    if table.header and not all(table.header):
        table = table.with_columns([at for at, title in enumerate(table.header) if title])
    reader = _ColumnReader(table, said, declared)
    return DataTable(
        list(table.header) or range(table.width),
        table.height,
        cache(lambda place: reader.values(table.column(place))),
        lambda place: reader.categories(table.column(place)),
        is_named=bool(table.header),
        declared={at: bool(declared[n]) for at, n in enumerate(table.header) if n in declared},
        spelled=lambda place: reader.spelled(table.column(place)),
    )


def text_cells(cells: NDArray[Any], name: Hashable, said: DataOptions, is_declared: bool) -> Any:
    """A column of a frame, whose text is read as that of a file. Other cells stay as they are."""
    if cells.dtype.kind in "iuf":
        return _without_stated(cells, said)
    listed = cells.tolist() if cells.dtype.kind in "OU" else []
    texts = list({cell: None for cell in listed if isinstance(cell, str)})
    if not texts:
        return cells
    has_missing = any(cell is None or (isinstance(cell, float) and cell != cell) for cell in listed)
    # Each distinct text is read once. The empty cell bears on whether NA is a category.
    table = table_of_rows(
        [[name], *([text] for text in texts), *[[""]] * has_missing], said.warner, 0, typed=True
    )
    table = table._replace(decimal=said.decimal).with_header()
    table.rows[:, LINE] = 0  # a frame has no lines
    reader, column = _ColumnReader(table, said, {}), table.column(0)
    if is_declared or not re.search(r"\d", "".join(texts)):
        read = [*map(reader.words(column, is_declared).get, column.cells)]
    else:
        read = reader.values(column).tolist()
    meant = {text: text if isinstance(v, str) else v for text, v in zip(texts, read, strict=False)}
    return np.fromiter((meant[c] if isinstance(c, str) else c for c in listed), object, len(listed))


def _without_stated(numbers: NDArray[Any], said: DataOptions) -> NDArray[Any]:
    """With NaN for the numbers that the user calls missing."""
    if not said.missing_values:
        return numbers
    stated = np.array([*map(number_in, said.missing_values)], np.float64)
    return np.where(np.isin(numbers, stated), np.nan, numbers)


class _ColumnReader:
    """The cells of a column as numbers with NaN, or as objects with None for a missing value."""

    def __init__(self, table: Table, said: DataOptions, declared: dict[str, set[str]]) -> None:
        self._table, self._said, self._declared = table, said, declared

    def values(self, column: Column) -> NDArray[Any]:
        """The values of a column that nobody has declared categorical."""
        numbers, stated = column.numbers, self._said.missing_values or frozenset()
        # A percentage stays a word, since its unit is unknown.
        if all(
            w in _MISSING | stated or ("%" not in w and number_in(w) is not None)
            for w in column.words
        ):
            return _without_stated(numbers, self._said)
        meant = self.words(column, False)
        # Numbers amid words are kept apart, so that the first stray cell can be named.
        if len(column.words) < len(meant):
            pairs = zip(column.cells, numbers.tolist(), strict=True)
            meant |= {cell: n for cell, n in pairs if meant[cell] and n == n and cell[-1].isdigit()}
        return np.array([*map(meant.__getitem__, column.cells)], object)

    def categories(self, column: Column) -> NDArray[Any]:
        """Each as it is spelled, unless all are plain numbers that stay apart as such."""
        meant = self.words(column, True)
        codes = {cell: number_in(cell) for cell in meant if meant[cell]}
        if all(map(_PLAIN_CODE.fullmatch, codes)) and len({*codes.values()}) == len(codes):
            meant |= codes
        return np.array([*map(meant.__getitem__, column.cells)], object)

    def spelled(self, column: Column) -> NDArray[Any]:
        """For a column of names, whose reader knows what NA and 1,2 mean there."""
        stated = self._said.missing_values or ()
        return np.array([None if cell in stated else cell for cell in column.cells], object)

    def words(self, column: Column, is_declared: bool) -> dict[str, Any]:
        """Each distinct cell with itself, or with None if it is missing."""
        missing = {"", *(self._said.missing_values or ())}
        again = column.cells.index(column.title) if column.title in column.distinct else None
        if (
            again is not None
            and self._table.width > 1
            and self._table.row(again) == self._table.header
        ):
            raise error_at(self._table.line(again), "the header comes again; delete it there")
        if allowed := self._declared.get(column.title):
            missing = (missing | _MISSING | {"-99"}) - allowed
            if stray := next((c for c in column.distinct if c not in allowed | missing), None):
                problem = f"{brief(stray)} in {column.name} is none of its declared categories"
                raise error_at(column.line_of(stray), f"{problem}, {quoted(sorted(allowed))}")
        elif self._said.missing_values is None and not self._keeps_words(column, is_declared):
            missing = _MISSING
        check_labels(
            [c for c in column.distinct[:1000] if c not in missing],
            self._said.warner,
            f"categories of {column.name}",
        )
        return {cell: None if cell in missing else cell for cell in column.distinct}

    def _keeps_words(self, column: Column, is_declared: bool) -> bool:
        """Whether NA is a category, such as North America. A note says so unless that is plain."""
        words = tuple(cell for cell in column.distinct if cell and cell in _MISSING)
        are_codes = all(number_in(cell) is not None for cell in {*column.distinct} - _MISSING)
        drops = self._said.drops_missing
        if not words or (are_codes and (drops or not is_declared)):
            return False
        # Where missing values are left empty, a word such as NA is unlikely to be one too.
        is_unlikely = "" in column.distinct or self._missing_numbers == {""}
        said = f"{quoted(words)} in {column.name} was read as"
        if is_declared and not are_codes and (is_unlikely or not drops):
            self._said.warner.warn(
                f"{said} a category; if it is missing, choose ", Advice("missing_values", (words,))
            )
            return True
        if is_declared or is_unlikely or not drops:
            self._said.warner.warn(
                f"{said} missing; if it is a category, choose ", Advice("missing_values", ((),))
            )
        return False

    @lazy
    def _missing_numbers(self) -> set[str]:
        """How the columns of numbers spell a missing value."""
        columns = (column.words for column in self._table.columns(FIRST_COLUMNS))
        return {word for words in columns if _MISSING.issuperset(words) for word in words}


def _without_sections(text: str, passed: list[str]) -> tuple[str, dict[str, set[str]]]:
    """(the text without what Tetrad and GEO put around the rows, the declared categories)"""
    if text.startswith("!Series_"):
        text = re.sub(r"(?m)^!.*", "", text)
        passed.append("the lines of GEO that begin with !")
    sections = list(re.finditer(_SECTION, text)) if "/" in text else []
    declared: dict[str, set[str]] = {}
    parts = [text[: sections[0].start()] if sections else text]
    for found, end in zip(sections, [*(s.start() for s in sections[1:]), None], strict=False):
        name, body = found[1].lower(), text[found.end() : end]
        if name == "knowledge":
            passed.append(
                f"the /knowledge section of the data, from line {line_of(text, found.start())} (to "
                "use it, give the file as knowledge too)"
            )
        elif name in ("variables", "discretevars"):
            for variable, values in re.findall(r'(?m)^[ \t]*"?(?!//)([^:\n]+?)"?[ \t]*:(.*)', body):
                # /discretevars numbers its categories, as in 0=low, and the data may have either.
                found_values = re.findall(r'"([^"]*)"|([^\s,=]+)', values)
                categories = {in_quotes or bare for in_quotes, bare in found_values}
                declared[tidy(variable)] = set() if folded(values) == "continuous" else categories
        # Other sections leave their line breaks, so that the rows keep their numbers.
        parts.append(body if name.endswith(("data", "covariance")) else "\n" * body.count("\n"))
    return "".join(parts), declared


def _with_samples_as_rows(table: Table, use: Use, nodes: NameIndex) -> Table:
    """Turned, if the nodes name the rows and not the columns, as in a table of genes."""
    has_words = any(isinstance(node, str) for node in nodes.labels) and table.width > 2
    for column in table.columns(3) if has_words and not use.titles(table.row(0)) else ():
        texts = column.cells[:200_000] if number_in(table.row(-1)[column.place]) is None else []
        named = {cell for cell in set(texts) if number_in(cell) is None and cell in nodes}
        rows = [row for row, cell in enumerate(texts) if cell in named]
        # The categories of a column may be named like nodes, but they come again and again.
        if 1 < len(named) <= len(rows) < 2 * len(named):
            return _turned(table, column.place, table.only(rows[:20]), use)
    return table


def _turned(table: Table, names: int, own: Table, use: Use) -> Table:
    """The table transposed, with the column of `names` as its header, and a warning.

    Beside that column there may be descriptions, or places in the genome, which are left out. `own`
    has some rows of nodes, which show what the columns hold.
    """
    titles, passed, places = table.row(0), list[str](), range(names + 1, table.width)
    kinds = [{number_in(cell) is None for cell in own.column(at).filled} for at in places[:20]]
    others = [
        at
        for at, kind in zip(places, kinds, strict=False)
        if (kind == {True} and {False} in kinds) or _ANNOTATION.fullmatch(folded(titles[at]))
    ]
    first = max([names, *others]) + 1
    turned = without_sums(
        table.with_columns([names, *range(first, table.width)]).transposed(), use, passed
    )
    table.warner.warn(
        f"the nodes name the rows of the data, so {counted(turned.height - 1, 'column')} from "
        f"column {first + table.margin + 1} on are the samples"
    )
    note_passed(passed, table.warner)
    return turned


def _has_header(table: Table, use: Use, nodes: Sequence[Hashable]) -> bool:
    """Whether the first row names the columns.

    Where nothing else tells, it is judged by its numbers, with a warning if they leave it open.
    """
    first, body = table.row(0), table.with_header()
    numbers = {at: cell for at, cell in enumerate(first) if number_in(cell) is not None}
    if (header := header_in(table, use)) is not Header.UNKNOWN or not numbers:
        return header is not Header.NO
    has_words = len(numbers) < sum(cell not in _MISSING for cell in first)
    cells, names = set(numbers.values()), set(map(str, nodes))
    counting = ({*map(str, range(start, start + len(cells)))} for start in (0, 1))
    is_expected = cells in counting or cells <= names or bool(names and names <= {*first})
    taken_for = f"the first row of the data, {quoted(first)}, was taken for"
    # Distinct whole numbers are how pandas and others name columns.
    if "".join(cells).isdigit() and len(cells) == len(numbers):
        if is_expected:
            may_be_sample = not has_words and all(
                c in body.column(at).cells for at, c in numbers.items()
            )
        else:
            may_be_sample = any("".join(body.column(at).cells).isdigit() for at in numbers)
        if may_be_sample:
            table.warner.warn(
                f"{taken_for} the names of the columns; if it is a sample, put a header above it"
            )
        return True
    if has_words and not is_expected:
        table.warner.warn(f"{taken_for} a sample; if it is a header, begin its names with a letter")
    return has_words and is_expected


def _without_arities(table: Table) -> Table:
    """The table without a first row that says how many values each column has.

    GOBNILP and benchpress write such a row, and count the values from 0.
    """
    if not (table.header and table.height > 4 and all(map(str.isdecimal, table.row(0)))):
        return table
    exact = 0
    for part in table.outer_rows(), table:  # nearly all samples fail on the few rows
        for column in part.columns():
            arity, *codes = column.cells
            if not all(
                c in _MISSING or (c.isdecimal() and float(c) < float(arity)) for c in {*codes}
            ):
                return table
            exact += part is table and f"{float(arity) - 1:.0f}" in codes and float(arity) > 1
    # A sample may be above all others, but hardly by exactly 1 in most columns.
    if 2 * exact <= table.width:
        return table
    note_passed(
        [f"line {table.line(0)}, which has the number of values of each column"], table.warner
    )
    return table.only(slice(1, None))


def _tetrad_covariance(grid: Table) -> DataTable | None:
    """The covariance matrix, if the grid is laid out as Tetrad saves one.

    That is the sample size, the names, and the lower triangle or the whole matrix.
    """
    top = [cell for cell in grid.row(0) if cell] if grid.height else []
    if len(top) != 1 or not re.fullmatch("[0-9]{1,18}", top[0]) or top[0] != grid.row(0)[0]:
        return None
    table = grid.only(grid.cells.any(axis=1))
    widths = (table.width - (table.cells[:, ::-1] > 0).argmax(axis=1)).tolist()
    if table.height < 3 or (size := widths[1]) < 2:
        return None
    names, body, is_triangle = table.row(1)[:size], table.only(slice(2, None)), widths[2] == 1
    for row, width in enumerate(widths[2:] if is_triangle else (), 1):
        if width != row:
            problem = f"row {row} of a lower triangle needs {row} cells, but has {width}"
            raise error_at(body.line(row - 1), problem)
    if is_triangle and body.height != size:
        raise InputError(f"the covariance file has {size} names, but {body.height} rows below them")
    if not is_triangle and {body.height, *widths[2:]} != {size}:
        return None
    matrix = Column(body, 0, body.cells[:, :size]).numbers.reshape(size, size)
    if is_triangle:
        matrix = np.where(np.tri(size, dtype=bool), matrix, matrix.T)
    # Halved, so that the difference of two huge numbers cannot overflow.
    elif not np.allclose(matrix / 2, matrix.T / 2, 1e-6, 0, equal_nan=True):
        return None  # samples, below a title that is a number
    if not all(names):
        raise error_at(table.line(1), "a column of the covariance matrix has no name")
    refuse_repeats(names, "two columns are named {}")
    column = partial(np.take, matrix, axis=1)
    return DataTable(names, size, column, column, is_covariance=True, samples=int(top[0]))
