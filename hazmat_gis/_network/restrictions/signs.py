"""The road signs and barriers of a whole network, for each material."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from hazmat_gis._network.links import Links
from hazmat_gis._network.network import BANNED, LOCAL, Access, Closure
from hazmat_gis._network.restrictions.rules import Rule, rule_for
from hazmat_gis._network.restrictions.tags import CLASS_KMH, Tags
from hazmat_gis._network.restrictions.turn_restrictions import Run, forbidden_runs
from hazmat_gis._network.roads import MALFORMED, Roads
from hazmat_gis._network.trucks import Truck
from hazmat_gis._scenario.schedule import Schedule

_RANK = {name: rank for rank, name in enumerate(CLASS_KMH)}
_NOT_APPLIED = ("maxlength", "maxaxleload")


@dataclass(frozen=True)
class Signs:
    access: dict[str, Access]
    """By the name of the truck."""
    banned_turns: np.ndarray
    banned_runs: list[Run]
    """Forbidden sequences of three or more arcs."""
    facts: dict[str, object]
    warnings: list[str]


def binding_barriers(roads: Roads, trucks: list[Truck]) -> dict[int, Tags]:
    """The barriers that hold up some truck."""
    kinds = {frozenset(tags.items()): tags for tags in roads.barriers.values()}
    binds = {
        kind for kind, tags in kinds.items() if any(rule_for(tags, truck) != Rule(0) for truck in trucks)
    }
    return {node: tags for node, tags in roads.barriers.items() if frozenset(tags.items()) in binds}


def read_signs(
    roads: Roads,
    links: Links,
    arc_tags: np.ndarray,
    number: np.ndarray,
    barriers: dict[int, Tags],
    trucks: list[Truck],
) -> Signs:
    """Judge every arc and turn. `number` gives the nodes of `roads` in `links`; `barriers` are in `links`."""
    runs = arc_tags >= 0
    turns: list[Run] = []
    not_applied, applied = Counter(roads.not_applied), 0
    for restriction in roads.restrictions:
        banned = forbidden_runs(links, runs, number, restriction)
        if banned is None:
            not_applied[MALFORMED] += 1
        else:
            turns += banned
            applied += 1

    order = np.argsort(arc_tags, kind="stable")
    groups = np.split(order, np.searchsorted(arc_tags[order], np.arange(len(roads.tag_sets))))[1:]
    signed = [(tags, arcs) for tags, arcs in zip(roads.tag_sets, groups, strict=True) if len(arcs)]
    ranks = np.array([_RANK[tags["highway"]] for tags in roads.tag_sets])[arc_tags.reshape(-1, 2).max(axis=1)]
    for node, tags in barriers.items():
        arcs = links.arcs_from(node)
        barred = _barred(arcs, ranks[arcs >> 1])
        # Banning the turns keeps the street open on both sides, right up to the barrier.
        if all(rule_for(tags, truck).level == BANNED for truck in trucks):
            pairs = [(one, other) for one, other in product(barred.tolist(), arcs.tolist()) if one != other]
            turns += [turn for one, other in pairs for turn in ((one ^ 1, other), (other ^ 1, one))]
        else:
            signed.append((tags, np.concatenate([barred, barred ^ 1])))

    access, unreadable = {}, defaultdict[str, set[int]](set)
    judged: dict[Truck, Access] = {}
    for truck in trucks:
        alike = replace(truck, name="")
        if alike in judged:
            access[truck.name] = judged[alike]
            continue
        rules = [(rule_for(tags, truck), arcs) for tags, arcs in signed]
        access[truck.name] = judged[alike] = _access(rules, runs)
        for rule, arcs in rules:
            for tag in rule.unreadable:
                unreadable[tag].update((arcs >> 1).tolist())
    ignored = {
        link
        for tags, arcs in signed
        if any(key.startswith(_NOT_APPLIED) for key in tags)
        for link in arcs >> 1
    }
    facts: dict[str, object] = {
        "Turn restrictions applied": applied,
        "Turn restrictions not applied": not_applied.total(),
        "Barriers applied": len(barriers),
        "Links with unreadable signs": len(set().union(*unreadable.values())),
        "Links with length or axle limits, not applied": len(ignored),
    }
    banned_turns = np.unique(
        np.array([run for run in turns if len(run) == 2], np.int64).reshape(-1, 2), axis=0
    )
    banned_turns = banned_turns[runs[banned_turns].all(axis=1)]
    banned_runs = sorted({run for run in turns if len(run) > 2 and runs[list(run)].all()})
    return Signs(access, banned_turns, banned_runs, facts, _warnings(unreadable, not_applied, len(ignored)))


def _barred(arcs: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    """A barrier drawn on the mouth of a side street bars that street, not the larger road that passes."""
    least = ranks == ranks.max()
    return arcs[least] if (~least).sum() >= 2 else arcs


def _access(rules: list[tuple[Rule, np.ndarray]], runs: np.ndarray) -> Access:
    level = np.where(runs, 0, BANNED).astype(np.uint8)
    timed = defaultdict[tuple[Schedule, bool], list[np.ndarray]](list)
    for rule, arcs in rules:
        level[arcs] = np.maximum(level[arcs], rule.level)
        for schedule, local_access in ((rule.closed, False), (rule.local, True)):
            if schedule:
                timed[schedule, local_access].append(arcs)
    closures = []
    for (schedule, local_access), groups in timed.items():
        arcs = np.unique(np.concatenate(groups))
        arcs = arcs[level[arcs] <= LOCAL]
        kind = "local traffic only" if local_access else "no trucks"
        if len(arcs):
            closures.append(
                Closure(f"Road signs: {kind} {schedule.text}", arcs, schedule, local_access, zone=False)
            )
    return Access(level, tuple(closures))


def _warnings(unreadable: dict[str, set[int]], not_applied: Counter[str], ignored: int) -> list[str]:
    warnings = []
    if unreadable:
        commonest = sorted(unreadable, key=lambda tag: (-len(unreadable[tag]), tag))
        shown = [
            f"`{tag.replace('direction', 'oneway', 1)}` ({len(unreadable[tag])})" for tag in commonest[:5]
        ]
        warnings.append(
            f"signs cannot be read or applied on {len(set().union(*unreadable.values())):,} of its links; "
            f"a ban among them holds at all hours. Commonest: {', '.join(shown)}."
        )
    if not_applied:
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in sorted(not_applied.items()))
        warnings.append(f"some turn restrictions are not applied: {reasons}.")
    if ignored:
        warnings.append(f"limits on length or axle load, on {ignored:,} of its links, are not applied.")
    return warnings
