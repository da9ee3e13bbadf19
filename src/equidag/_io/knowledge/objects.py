"""Knowledge in other libraries' objects: tables, and the classes of pgmpy and causal-learn."""

from __future__ import annotations

import re
from typing import Any

from equidag._base.arguments import as_list
from equidag._base.errors import concerning
from equidag._io.files.registry import accounted, options_of
from equidag._io.knowledge.statements import Knowledge
from equidag._io.knowledge.tiers import are_titles, tiers_in
from equidag._io.objects.frames import Frame, cells_of, from_frame
from equidag._io.objects.tables import frame_of, pairs_in
from equidag._structure.structure import Structure


def is_knowledge(x: object) -> bool:
    names = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(x).__mro__}
    return bool(names & {("pgmpy", "ExpertKnowledge"), ("causallearn", "BackgroundKnowledge")})


def add_object(knowledge: Knowledge, x: Any) -> None:
    (_add_pgmpy if hasattr(x, "temporal_order") else _add_causallearn)(knowledge, x)


def add_frame(
    knowledge: Knowledge, frame: Frame, kind: str | None, convention: str | None, **stated: Any
) -> bool:
    """False for a list of arcs of unknown kind."""
    titles = list(map(str, frame.titles))
    if kind == "tiers" or are_titles(titles):
        tiers = tiers_in(titles, cells_of(frame))
        knowledge.order([knowledge.nodes(map(str, tier)) for tier in tiers])
    elif kind:
        options = options_of(None, convention, "error", "", kind=kind, **stated)
        knowledge.add_list(accounted(from_frame(frame, options), options), kind)
    else:
        return False
    return True


def _add_pgmpy(knowledge: Knowledge, x: Any) -> None:
    for edges, add in (x.required_edges, knowledge.require), (x.forbidden_edges, knowledge.forbid):
        for tail, head in sorted(edges, key=repr):
            add(knowledge.nodes([str(tail)]), knowledge.nodes([str(head)]))
    knowledge.order([knowledge.nodes(map(str, tier)) for tier in x.temporal_order or ()])
    if space := {(str(tail), str(head)) for tail, head in getattr(x, "search_space", None) or ()}:
        everything = knowledge.matching(lambda _: True)
        for tail, head in knowledge.between(everything, everything):
            if (str(tail), str(head)) not in space:
                knowledge.forbid_groups([tail], {head: None})


def _add_causallearn(knowledge: Knowledge, x: Any) -> None:
    rules = (x.required_rules_specs, knowledge.require), (x.forbidden_rules_specs, knowledge.forbid)
    for arcs, add in rules:
        for tail, head in sorted((tail.get_name(), head.get_name()) for tail, head in arcs):
            add(knowledge.nodes([tail]), knowledge.nodes([head]))
    for patterns in sorted(x.forbidden_pattern_rules_specs):
        knowledge.forbid_groups(*(knowledge.matching(re.compile(p).match) for p in patterns))
    for patterns in sorted(x.required_pattern_rules_specs):
        # There, a rule directs the edges that a search finds, and adds none.
        tails, heads = (knowledge.matching(re.compile(p).match) for p in patterns)
        for tail, head in knowledge.between(tails, heads):
            knowledge.require([tail], [head])
    numbers = sorted(x.tier_map)
    tiers = [knowledge.nodes(sorted(n.get_name() for n in x.tier_map[at])) for at in numbers]
    knowledge.order(tiers)
    for number, tier in zip(numbers, tiers, strict=True):
        if number in getattr(x, "forbidden_within_tiers", ()):
            knowledge.forbid_groups(tier, tier)


def without_tables(required: Any, forbidden: Any, tiers: Any) -> dict[str, Any]:
    """The arguments of `given`, with lists in place of tables."""
    if hasattr(tiers, "columns") and (frame := frame_of(tiers)):
        with concerning("tiers"):
            tiers = tiers_in(list(map(str, frame.titles)), cells_of(frame))
    return {
        "required": pairs_in(required, "required")[0],
        "forbidden": pairs_in(forbidden, "forbidden")[0],
        "tiers": tiers,
    }


def understood(graph: Structure, required: Any, forbidden: Any, tiers: Any) -> dict[str, Any]:
    """The same for one graph. Any of the three may be a whole object of knowledge."""
    stated = without_tables(required, forbidden, tiers)
    if not any(map(is_knowledge, stated.values())):
        return stated
    knowledge = Knowledge(graph.nodes, graph)
    for name, value in stated.items():
        if is_knowledge(value):
            add_object(knowledge, value)
            stated[name] = ()
    own = knowledge.keywords(as_list(stated["required"], "required", "pairs"))
    own["forbidden"] += as_list(stated["forbidden"], "forbidden", "pairs")
    if groups := as_list(stated["tiers"], "tiers", "lists of nodes"):
        # `given` takes one order, so the object's becomes pairs.
        earlier: dict[Any, None] = {}
        for tier in own["tiers"]:
            own["forbidden"] += knowledge.between(tier, earlier)
            earlier |= dict.fromkeys(tier)
        own["tiers"] = groups
    return own
