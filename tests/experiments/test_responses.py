import ast
import math
import random
import warnings
from itertools import product

import pytest

import brute_force as truth
import equidag as ed

pytestmark = pytest.mark.filterwarnings("ignore::equidag.SingleDagWarning")

GARDEN = ed.EquivalenceClass(
    ed.Graph([("rain", "growth"), ("seed", "growth")], [("season", "rain"), ("rain", "mud")])
)


def descendants(dag, node):
    found = [node]
    for tail in found:
        found.extend(b for a, b in dag if a == tail and b not in found)
    return set(found[1:])


@pytest.mark.parametrize("answers", [(False, True), (False, True, None)], ids=["all", "some"])
def test_every_outcome_is_kept_refused_or_doubted_as_brute_force_says(answers, rounds=25):
    rng = random.Random(len(answers))
    for _ in range(rounds):
        graph = truth.random_pdag(rng, 5)
        mec, (target, *others) = ed.EquivalenceClass(graph), rng.sample(graph.nodes, 5)
        dags = truth.members(graph)
        for outcome in product(answers, repeat=4):
            seen = {v: said for v, said in zip(others, outcome, strict=True) if said is not None}
            responded = seen if None in answers else [v for v in seen if seen[v]]
            against = {(v, target) if said else (target, v) for v, said in seen.items()}
            left = {dag for dag in dags if not dag & against}
            if not left:
                with pytest.raises(ed.NoExtensionError, match=f"experiment on {target}") as caught:
                    mec.after(target, responded)
                assert all(target in edge for edge in caught.value.problems[0].edges)
                continue
            with warnings.catch_warnings(record=True) as doubts:
                warnings.simplefilter("always")
                found = mec.after(target, responded)
            kept, said = set(map(truth.arcs_of, found)), [str(one.message) for one in doubts]
            agreeing = {
                dag for dag in left if all((v in descendants(dag, target)) == seen[v] for v in seen)
            }
            if not agreeing:
                assert kept == left
                assert ["goes against the class" in text for text in said] == [True]
            elif truth.members(truth.union(agreeing, graph.nodes)) == agreeing:
                assert (kept, said) == (agreeing, [])
            else:
                (advice,) = said
                causes = ast.literal_eval(advice.partition("weighted(causes=")[2][:-1])
                assert agreeing < kept <= left
                assert math.exp(found.weighted(causes=causes).log_total) == pytest.approx(
                    len(agreeing)
                )


def test_nodes_that_are_no_neighbours_narrow_the_class():
    path = ed.EquivalenceClass(ed.Graph(undirected=[("A", "B"), ("B", "C")]))
    assert [path.after("A", {"C": response}).size for response in (False, True)] == [2, 1]
    diamond = ed.EquivalenceClass(ed.Graph(undirected=map(tuple, ["ab", "ac", "bc", "bd", "cd"])))
    with pytest.warns(ed.EquidagWarning, match=r"no class.* weighted\(causes=\[\('a', 'd'\)\]\)"):
        assert diamond.after("a", {"d": True}) == diamond
    # That e is a child of a follows, and does not yet make a path to d.
    arcs, edges = map(tuple, ["be", "ce"]), map(tuple, ["ab", "ac", "ae", "bc", "bd", "cd"])
    with pytest.warns(ed.EquidagWarning, match="no class"):
        left = ed.EquivalenceClass(ed.Graph(arcs, edges)).after("a", {"d": True})
    assert ("a", "e") in left.graph.directed
    chain = ed.EquivalenceClass(ed.Graph(undirected=map(tuple, ["ab", "bc", "cd", "de"])))
    with pytest.warns(ed.EquidagWarning, match="that a did not respond and e did not respond"):
        assert chain.after("c", {"a": False, "e": False}) == chain


def test_a_contradiction_names_each_edge():
    with pytest.raises(ed.NoExtensionError, match=r"seed responded .* has seed -> growth") as error:
        GARDEN.after("growth", ["rain", "seed"])
    assert [one.edges for one in error.value.problems] == [
        (("rain", "growth"),),
        (("seed", "growth"),),
    ]
    with pytest.raises(ed.NoExtensionError, match=r"growth did not respond .* rain -> growth"):
        GARDEN.after("rain", ["mud"])
    with pytest.raises(ed.NoExtensionError, match="season -> rain and mud -> rain"):
        GARDEN.after("rain", ["growth"])


def test_other_nodes_that_go_against_the_class_are_named():
    with pytest.warns(ed.EquidagWarning, match=r"seed responded, with no .* mud did not respond"):
        assert GARDEN.after("season", ["season", "rain", "growth", "seed"]).size == 1


def test_a_series_is_read_by_its_truth_values_and_a_mask_is_refused():
    pandas = pytest.importorskip("pandas")
    changes = pandas.Series({"season": 0.0, "rain": 1.0, "mud": 0.7, "growth": 0.4, "seed": 0.0})
    expected = GARDEN.after("rain", ["mud", "growth"])
    assert GARDEN.after("rain", changes > 0.1) == expected
    assert GARDEN.after("rain", changes.index[changes > 0.1]) == expected
    assert GARDEN.after("rain", pandas.Series(["mud", "growth"])) == expected
    path = ed.EquivalenceClass(ed.Graph(undirected=[(0, 1), (1, 2)]))
    for mec, target, responded in [
        (GARDEN, "rain", changes),
        (GARDEN, "rain", changes.to_dict()),
        (path, 1, [False, True, True]),
        (path, 1, pandas.Series([0.0, 1.0, 1.0])),
    ]:
        with pytest.raises(ed.InputError, match="True or False"):
            mec.after(target, responded)
