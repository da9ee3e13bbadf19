"""The one way to match a name in a file to a label."""

import pytest

import equidag as ed
from equidag._base.names import NameIndex


@pytest.mark.parametrize(
    ("labels", "name", "place"),
    [
        (["x", "soil acidity"], "soil.acidity", 1),
        (["x", "soil.acidity"], "Soil acidity", 1),
        (["x", "soil_acidity"], "soil acidity", 1),
        (["x", "2nd dose (mg)"], "X2nd.dose..mg.", 1),
        (["x", "é"], "e\u0301", 1),
        ([0, 1], "1", 1),
        (["1", 1], 1, 1),
        (["Age", "age"], "age", 1),
        (["Age", "age"], "AGE", None),
        (["CD4+", "CD8+"], "CD4.", 0),
        (["CD4+", "CD4-"], "CD4.", None),
        (["CD4+"], "CD4-", None),
        ([0, 1], "X1", None),
        (["ab"], "a b", None),
    ],
)
def test_a_name_finds_one_label_or_none(labels, name, place):
    assert NameIndex(labels).place(name) == place


def test_another_spelling_is_noted():
    names = NameIndex(["soil acidity", "crop"])
    assert names.found(["soil.acidity", "crop", "rain"]) == ["soil acidity", "crop"]
    assert [*names.absent] == ["rain"]
    with pytest.warns(ed.EquidagWarning, match=r": 'soil acidity' is 'soil\.acidity'$"):
        names.note_respelled()
