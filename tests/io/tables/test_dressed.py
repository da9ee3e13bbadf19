"""One table in every layout, given to every use: the result is that of the clean table."""

import io
import itertools
import random
import warnings
from pathlib import Path

import pytest

import equidag as ed
from equidag._graph import unwrap
from equidag._io.knowledge.beliefs import read_beliefs

NAMES = [["soil", "water", "crop", "rain", "sun"], [*"pqrst"], ["X1", "X2", "X3", "X4", "X10"]]
TITLES = ["Trial of spring", "Results, second draft", "Table 3: what we found - so far", "Overview"]
DETAILS = [["Site", "North field"], ["Year", "2024"], ["Made by", "the lab"]]
FOOTERS = ["Source: our own notes", "Exported on 3 May, by the lab", "* values are rounded"]


def pairs_of(nodes, rng):
    """A path and one further pair, so that every name comes again."""
    order = rng.sample(nodes, len(nodes))
    return [*itertools.pairwise(order), (order[0], order[2]), (order[1], order[-1])]


def number(rng, scale=10):
    return round(rng.uniform(0.01, scale), 2)


def arcs(nodes, rng):
    header = rng.choice([["from", "to"], ["Source", "Target"], ["source_gene", "target_gene"]])
    return header, pairs_of(nodes, rng)


def weighted_arcs(nodes, rng):
    return ["from", "to", "weight"], [(*pair, number(rng)) for pair in pairs_of(nodes, rng)]


def own_titles(nodes, rng):
    return ["earlier", "later"], pairs_of(nodes, rng)


def matrix(nodes, rng):
    pairs = pairs_of(nodes, rng)
    return ["", *nodes], [(a, *(int((a, b) in pairs) for b in nodes)) for a in nodes]


def beliefs(nodes, rng):
    return ["from", "to", "probability"], [(*p, number(rng, 0.9)) for p in pairs_of(nodes, rng)]


def tiers_by_row(nodes, rng):
    ranks = zip(rng.sample(nodes, 5), [1, 1, 2, 3, 3], strict=True)
    return [rng.choice(["node", "variable"]), rng.choice(["tier", "layer"])], [*ranks]


def tiers_by_column(nodes, rng):
    order = rng.sample(nodes, 4)
    return rng.choice([["Tier1", "Tier2"], ["before", "after"]]), [order[:2], order[2:]]


def numbers(nodes, rng):
    return nodes[:3], [[number(rng) for _ in range(3)] for _ in range(rng.choice([12, 260]))]


def mixed(nodes, rng):
    rows = [[f"u{row}", rng.choice(["low", "high"]), number(rng), number(rng)] for row in range(30)]
    return ["plot", *nodes[:3]], rows


def words(nodes, rng):
    return nodes[:3], [[rng.choice(["no", "yes"]) for _ in range(3)] for _ in range(60)]


def clique(nodes):
    return ed.Graph(undirected=itertools.combinations(nodes, 2))


def as_graph(path, nodes):
    graph = ed.read(path, convention="row-to-column")
    return graph, graph.nodes


def as_blacklist(path, nodes):
    return ed.read_knowledge(path, nodes, "forbidden", convention="row-to-column")


def as_tiers(path, nodes):
    return ed.read_knowledge(path, nodes, "tiers")


def as_beliefs(path, nodes):
    return read_beliefs(path, unwrap(clique(nodes)), None)


def as_frequencies(path, nodes):
    return read_beliefs(path, unwrap(clique(nodes)), None, frequencies=True)


def as_data(path, nodes):
    result = ed.effects(clique(nodes[:3]), path, nodes[1], nodes[2])
    return result.effects, result.samples


USES = [
    *itertools.product([arcs, weighted_arcs, matrix], [as_graph, as_blacklist]),
    *[(own_titles, as_blacklist), (beliefs, as_beliefs), (beliefs, as_frequencies)],
    *[(matrix, as_frequencies), (tiers_by_row, as_tiers), (tiers_by_column, as_tiers)],
    *itertools.product([numbers, mixed, words], [as_data]),
]
FORMS = [",", ",", ";", "\t", "|", " ", "markdown", "xlsx"]


class Dressed:
    """A table with some of what people put around it. `named` must all be in the notes."""

    def __init__(self, table, header, rows, rng):
        self.rng, self.form, self.named = rng, rng.choice(FORMS), []
        self.header, self.rows = list(header), [list(row) for row in rows]
        self.above, self.below, self.has_corner = [], [], table is matrix
        self.is_grid = self.form in (",", ";", "\t", "xlsx")
        if table in (numbers, mixed, matrix, weighted_arcs) and self.often():
            self.add_sums(table)
        elif table is not matrix and self.often():
            self.header = ["", *self.header]
            self.rows = [[2 * at + 3, *row] for at, row in enumerate(self.rows)]
            self.has_corner = True
        if self.often():
            title = rng.choice(TITLES)
            # Between blanks, a title with a word for each column can only be told by a gap.
            self.above += [[title], *[[]] * (self.form in " markdown" or self.often())]
            self.named.append(title[:7])
        if self.often():
            self.above += [*rng.sample(DETAILS, 2), []]
            self.named.append(self.above[-2][0])
        if self.often():
            self.below += [[], [rng.choice(FOOTERS)]]
            self.named.append(self.below[-1][0][:6])

    def often(self):
        return self.rng.random() < 0.35

    def add_sums(self, table):
        if table is matrix and self.often():
            self.header.append("Total")
            self.rows = [[*row, sum(row[1:])] for row in self.rows]
        columns = list(zip(*self.rows, strict=True))
        sums = ["" if isinstance(c[0], str) else round(sum(c), 2) for c in columns]
        label = self.rng.choice(["Total", "Sum", "Grand total"])
        # Between blanks, a row with empty cells or two words has too few or too many.
        if self.form != " " or ("" not in sums[1:] and " " not in label):
            self.rows.append([label, *sums[1:]])
            self.named.append(label)

    def save(self, path):
        grid = [*self.above, self.header, *self.rows, *self.below]
        if self.is_grid and self.often():
            grid = [["", *row] if row else row for row in grid]
        elif self.has_corner and (self.form == " " or (self.is_grid and self.often())):
            self.header = self.header if self.form == "xlsx" else self.header[1:]
            grid[len(self.above)] = self.header
        if self.form == "xlsx":
            book = pytest.importorskip("openpyxl").Workbook()
            for row in grid:
                book.active.append([None if cell == "" else cell for cell in row])
            book.save(path)
        else:
            lines = self.as_markdown() if self.form == "markdown" else self.as_text(grid)
            path.write_bytes(self.rng.choice(["\n", "\r\n"]).join([*lines, ""]).encode())

    def as_markdown(self):
        rule = [self.rng.choice(["---", ":--", "--:", ":-:"]) for _ in self.header]
        rows = (f"| {' | '.join(map(str, row))} |" for row in [self.header, rule, *self.rows])
        return [*map(" ".join, self.above), *rows, *map(" ".join, self.below)]

    def as_text(self, grid):
        has_commas, has_quotes = self.form in ";\t" and self.often(), self.often()
        is_short = len(self.header) < len(self.rows[0])
        width = (
            len(grid[len(self.above) + 1]) if self.is_grid and not is_short and self.often() else 0
        )

        def written(cell):
            if not isinstance(cell, str):
                return str(cell).replace(".", ",") if has_commas else str(cell)
            is_quoted = has_quotes or (self.form in cell and width)
            return f'"{cell}"' if is_quoted and cell else cell

        lines = [self.form.join(map(written, [*row, *[""] * (width - len(row))])) for row in grid]
        top = len(self.above)
        if self.form == "\t" and not self.has_corner and grid[top][0] and self.often():
            lines[top] = lines[top].replace("\t", " ")
        if self.often():
            lines[top + 1] += " # checked twice"
            self.named.append("comment")
        if self.often():
            comment = self.rng.choice(["# agreed in May", "// added later", "#a note by the lab"])
            lines.insert(self.rng.choice([0, top + 2]), comment)
            self.named.append("comment")
        return lines


def outcome(table, use, seed, folder):
    """(the dressed table, what is wrong with its result or None)"""
    rng = random.Random(seed)
    nodes = rng.choice(NAMES)
    header, rows = table(nodes, rng)
    clean, path = Path(folder, "clean.csv"), Path(folder, "dressed")
    clean.write_text("".join(",".join(map(str, row)) + "\n" for row in [header, *rows]))
    dressed = Dressed(table, header, rows, rng)
    dressed.save(path)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ed.EquidagWarning)
        expected = use(clean, nodes)
        usual = len(caught)
        try:
            found = use(path, nodes)
        except ed.InputError as error:
            return path.read_bytes(), str(error)
    notes = [str(note.message) for note in caught[usual:]]
    passed = " ".join(note for note in notes if note.startswith("passed over"))
    if found != expected or len(notes) != usual + bool(dressed.named):
        return path.read_bytes(), f"{found} with the notes {notes}"
    unnamed = [text for text in dressed.named if text not in passed.replace(",", " ")]
    return path.read_bytes(), f"{unnamed} is not in {passed}" if unnamed else None


@pytest.mark.parametrize(("table", "use"), USES, ids=lambda function: function.__name__)
def test_a_dressed_table_reads_like_the_clean_one(table, use, tmp_path):
    for seed in range(120):
        content, fault = outcome(table, use, seed, tmp_path)
        assert fault is None, f"seed {seed}: {content[:400]}"


@pytest.mark.parametrize("table", [numbers, mixed, weighted_arcs, matrix])
def test_so_does_the_frame_that_pandas_makes_of_it(table, tmp_path):
    pandas = pytest.importorskip("pandas")
    is_data = table in (numbers, mixed)
    for seed in range(30):
        rng = random.Random(seed)
        header, rows = table(nodes := rng.choice(NAMES), rng)
        dressed = Dressed(table, header, rows, rng)
        width = len(dressed.header)
        grid = [*dressed.above, dressed.header, *dressed.rows, *dressed.below]
        text = "\n".join(";".join(map(str, [*row, *[""] * (width - len(row))])) for row in grid)
        frame = pandas.read_csv(io.StringIO(text), sep=";")
        clean = pandas.DataFrame(rows, columns=header)
        with warnings.catch_warnings(action="ignore", category=ed.EquidagWarning):
            results = [as_data(x, nodes) if is_data else ed.as_graph(x) for x in (clean, frame)]
        assert results[0] == results[1], text[:400]
