import pickle
from argparse import Namespace

import pytest

import equidag as ed
from equidag._base.advice import Advice, Message, message_of
from equidag._base.wording import brief, listing
from equidag._cli.messages import describe

COMMAND = Namespace(command="count", bidirected="error", repair=False)


def test_advice_is_data_that_each_interface_words(tmp_path):
    path = tmp_path / "g.txt"
    path.write_text("a <-> b")
    with pytest.raises(ed.InputError) as caught:
        ed.read(path)
    for error in caught.value, pickle.loads(pickle.dumps(caught.value)):
        assert Advice("bidirected", ("undirected", "drop")) in message_of(error).parts
        assert str(error).startswith(str(path))
        assert 'bidirected="undirected" or "drop"' in str(error)
        assert 'use repair; for that, read a file with bidirected="conflict"' in str(error)
        assert describe(error, COMMAND).endswith("use --repair.")
        assert "--bidirected" not in str(error)
        assert "--bidirected undirected or --bidirected drop" in describe(error, COMMAND)


def test_a_label_that_looks_like_advice_is_not_reworded():
    with pytest.raises(ed.InputError) as caught:
        ed.EquivalenceClass([]).parent_sets('Raise the limit format="gr"')
    assert describe(caught.value, COMMAND) == str(caught.value)


def test_the_clause_of_an_option_that_does_not_exist_is_left_out():
    by, where = Advice("by", ("run",)), Advice("where", ("run=1",))
    message = Message("merged; to pool them use ", by, " here; to choose one, use ", where)
    names = {"by": "", "where": "truth_where"}
    assert message.renamed(names.get) == 'merged; to choose one, use truth_where="run=1"'
    assert message.renamed(lambda _: "") == "merged"


def test_long_values_and_lists_are_shortened():
    assert brief("x" * 100) == "'" + "x" * 75 + "...'"
    assert listing(range(100), most=6) == "0, 1, 2, (95 more), 98, 99"
