"""The kernel that splits text and reads numbers, against Python's csv and float."""

import csv
import io
import math
import random
import struct
from decimal import Decimal

import numpy as np
import pytest

from equidag._io.tables.cells import KINDS, Cells, read_numbers

NEITHER, EITHER, POINT, COMMA, BOTH_DIFFER = KINDS


def split(text, delimiter):
    cells = Cells(text, ord(delimiter))
    texts = iter(cells.texts(cells.numbers, str.strip))
    return [[next(texts) for _ in range(width)] for width in cells.rows[:, 1]], cells


@pytest.mark.parametrize("delimiter", ",;\t| ")
def test_cells_are_those_that_csv_wrote(delimiter):
    rng = random.Random(delimiter)
    pieces = ["a", "é", "数", "0.5", "longer than a word", '"', ",", ";", "|", "\n", "\t", "'", ""]
    for _ in range(300):
        rows = [
            ["x" + "".join(rng.choices(pieces, k=rng.randrange(4))).strip() for _ in range(width)]
            for width in rng.choices(range(1, 6), k=rng.randrange(1, 6))
        ]
        quoting = csv.QUOTE_ALL if delimiter == " " or rng.random() < 0.3 else csv.QUOTE_MINIMAL
        file = io.StringIO()
        csv.writer(file, delimiter=delimiter, quoting=quoting, lineterminator="\n").writerows(rows)
        found, cells = split(file.getvalue()[: rng.choice([None, -1])], delimiter)
        assert found == rows
        heights = [1 + "".join(row).count("\n") for row in rows]
        assert cells.rows[:, 0].tolist() == np.cumsum([1, *heights[:-1]]).tolist()


def test_blank_lines_empty_cells_and_an_open_quote():
    rows, cells = split(' a , ,"" \n\n  \n,b', ",")
    assert (rows, cells.rows[:, 0].tolist()) == ([["a", "", ""], ["", "b"]], [1, 4])
    assert split(" a \t b\n", " ")[0] == [["a", "b"]]
    assert Cells('a,b\nc,"d\ne', ord(",")).open_quote == 2


def spellings(rng):
    value = rng.gauss(0, 1) * 10 ** rng.randint(-8, 8)
    (any_double,) = struct.unpack("d", rng.randbytes(8))
    # Just beside the middle between two doubles, where a careless reader rounds wrongly.
    middle = (Decimal(value) + Decimal(math.nextafter(value, math.inf))) / 2
    yield from (repr(value), f"{value:.{rng.randrange(25)}f}", f"{value:+.{rng.randrange(20)}E}")
    yield from (f"{middle:.{rng.randint(15, 19)}e}", f"{middle:.{rng.randint(14, 22)}f}")
    yield from (str(rng.getrandbits(rng.randint(1, 80))), f"{rng.randrange(10**9):024}")
    if math.isfinite(any_double):
        yield repr(any_double)


def test_numbers_are_those_of_float_to_the_last_bit():
    rng = random.Random(0)
    texts = [text for _ in range(20_000) for text in spellings(rng)]
    texts += ["-0", "1e400", "1e-400", ".5", "5.", "9007199254740993", "18446744073709551615"]
    expected = np.array([*map(float, texts)])
    cells = Cells("\n".join(texts), ord(","))
    assert cells.scan(cells.numbers, ord("."))[0].tobytes() == expected.tobytes()
    with_commas = [text.replace(".", ",") for text in texts]
    assert read_numbers(with_commas, ord(","))[0].tobytes() == expected.tobytes()


@pytest.mark.parametrize(
    ("text", "kind", "by_point", "by_comma"),
    [
        ("12", EITHER, 12, 12),
        ("1 234", EITHER, 1234, 1234),
        ("1'234.5", POINT, 1234.5, 1234.5),
        ("1,234.5", POINT, 1234.5, 1234.5),
        ("1,234,567", POINT, 1234567, 1234567),
        ("0.485", POINT, 0.485, 0.485),
        ("1234.567", POINT, 1234.567, 1234.567),
        ("-1.234,5", COMMA, -1234.5, -1234.5),
        ("1,5e3", COMMA, 1500, 1500),
        ("1.485", BOTH_DIFFER, 1.485, 1485),
        ("1,485", BOTH_DIFFER, 1485, 1.485),
    ],
)
def test_decimal_and_thousands_marks(text, kind, by_point, by_comma):
    for mark, expected in (".", by_point), (",", by_comma):
        values, kinds = read_numbers([text], ord(mark))
        assert (values[0], kinds[0]) == (expected, kind)


def test_what_is_no_number():
    texts = [
        "",
        "-",
        ".",
        "e5",
        "1e",
        "18_24",
        "1.2.3",
        "10.0.0.1",
        "1,23,4",
        "12 34",
        "0x1",
        "1-2",
    ]
    values, kinds = read_numbers(texts, ord("."))
    assert np.isnan(values).all() and (kinds == NEITHER).all()
