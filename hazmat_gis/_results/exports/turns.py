"""What a driver does at each junction of a path. Where the roads leave any doubt, the words say less."""

from itertools import pairwise
from math import atan2, degrees
from typing import NamedTuple

import numpy as np

from hazmat_gis._results.driven_roads import DrivenRoads
from hazmat_gis._results.junctions import SIGHT_M, Branch, Junctions

STRAIGHT, TURN, SHARP, BACK = 25, 50, 135, 165
"""The degrees up to which a driver goes straight on, bears, turns, and turns sharply."""
FORK = 40
"""Two roads that leave within so many degrees of each other could be taken for one another."""
CLEAR_FORK, BLURRED_FORK = 15, 3
"""A road that is straighter by the first needs no word. Within the second, the drawing cannot tell sides."""
STUB_KM = 0.15
_GO_ON = "Go on"
_COMPASS = ("east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east")
_UNNAMED = {"service": "unnamed service road", "link": "slip road"}


class Step(NamedTuple):
    turn: str
    """At the start of an arc; empty where the driver only follows the road."""
    road: str


def steps_of(streets: DrivenRoads, path: int) -> list[Step]:
    """One for each arc. The arcs of a roundabout go by the road on which the truck leaves it."""
    arcs, junctions = streets.arcs(path).tolist(), streets.junctions
    names = streets.arc_name[arcs].tolist()
    if junctions is None:
        return [
            Step(_head(streets, arc) if not at or names[at] != names[at - 1] else "", names[at])
            for at, arc in enumerate(arcs)
        ]
    ring = junctions.arc_roundabout[arcs].tolist()
    roads = [
        name or _UNNAMED.get(kind.rpartition("_")[2], "")
        for name, kind in zip(names, junctions.arc_highway[arcs].tolist(), strict=True)
    ]
    steps: list[Step] = []
    while (at := len(steps)) < len(arcs):
        if ring[at]:
            end = next((place for place in range(at, len(arcs)) if not ring[place]), len(arcs))
            if end == len(arcs):
                steps += [Step("Enter the roundabout", roads[at])] + [Step("", roads[at])] * (end - at - 1)
                continue
            number = _exit_number(junctions, arcs[at - 1 : end + 1]) if at else None
            way = f"take exit {number}" if number else f"leave to the {_compass(streets, arcs[end])}"
            steps += [Step(f"At the roundabout, {way}", roads[end])] + [Step("", roads[end])] * (end - at)
        elif not at:
            steps.append(Step(_head(streets, arcs[0]), roads[0]))
        elif streets.arc_link[arcs[at]] == streets.arc_link[arcs[at - 1]] and (
            arcs[at] not in junctions.branch_arc[junctions.branches(arcs[at - 1])]
        ):
            steps.append(Step("Turn round", roads[at]))
        else:
            same = bool(names[at]) and names[at] == names[at - 1]
            turn = _turn(junctions, arcs[at - 1], arcs[at], same_road=same)
            steps.append(Step(turn or _GO_ON * (roads[at] != roads[at - 1]), roads[at]))
    return _without_stubs(steps, streets.arc_km[arcs])


def _without_stubs(steps: list[Step], km: np.ndarray) -> list[Step]:
    """A short road without a name gets no line of its own, where that hides no turn."""
    starts = [at for at, step in enumerate(steps) if step.turn]
    for start, end in pairwise([*starts, len(steps)]):
        turn, road = steps[start]
        if km[start:end].sum() > STUB_KM or road not in ("", *_UNNAMED.values()):
            continue
        if turn == _GO_ON:
            steps[start] = Step("", road)
        elif turn and end < len(steps) and steps[end].turn == _GO_ON and steps[end].road:
            steps[start] = Step(turn, f"{road or 'unnamed road'}, then {steps[end].road}")
            steps[end] = Step("", steps[end].road)
    return steps


def _turn(junctions: Junctions, before: int, after: int, *, same_road: bool) -> str:
    own = junctions.branches(before)
    lefts = (junctions.branch_heading[own] - junctions.arc_heading[before] + 180) % 360 - 180
    kinds, taken = junctions.branch_kind[own], junctions.branch_arc[own] == after
    angle, others = float(lefts[taken][0]), lefts[~taken]
    size, side = abs(angle), "left" if angle > 0 else "right"
    if not len(others):
        return ""
    if size > BACK:
        return "Turn back sharply (see the map)"
    least = min(kinds[taken][0], Branch.ROAD)
    alike = np.abs(lefts - angle) < FORK
    if size < STRAIGHT:
        alike |= np.abs(lefts) < size + CLEAR_FORK
    elif size >= TURN:
        alike |= np.sign(angle) * lefts >= TURN
    rivals = lefts[~taken & (kinds >= least) & alike]
    if (np.abs(rivals - angle) < BLURRED_FORK).any() or len(set(np.sign(rivals - angle))) > 1:
        return f"{f'Turn {side}' if size >= TURN else _GO_ON} among several roads (see the map)"
    if len(rivals):
        keep = "left" if angle > rivals[0] else "right"
        if size >= TURN:
            return f"Turn {side}, on the {'sharper' if keep == side else 'gentler'} road"
        plain = same_road and size < STRAIGHT and size + CLEAR_FORK < np.abs(rivals).min()
        return "" if plain else f"Keep {keep}"
    if size < STRAIGHT or (size < TURN and np.abs(others).min() > size + FORK):
        return ""
    return f"{'Bear' if size < TURN else 'Turn' if size < SHARP else 'Turn sharp'} {side}"


def _exit_number(junctions: Junctions, arcs: list[int]) -> int | None:
    """`arcs` lead into a roundabout, round it and out. None where drivers could count in two ways."""
    count = 0
    for place, arc in enumerate(arcs[:-1]):
        kinds = junctions.branch_kind[junctions.branches(arc)].tolist()
        exits = [kind for kind in kinds if kind in (Branch.ROAD, Branch.DRIVEWAY)]
        passed_driveway = Branch.DRIVEWAY in exits and place < len(arcs) - 2
        if len(exits) > min(place, 1) or passed_driveway or kinds.count(Branch.ROUNDABOUT) > 1:
            return None
        count += len(exits)
    return count


def _head(streets: DrivenRoads, arc: int) -> str:
    return f"Head {_compass(streets, arc)}"


def _compass(streets: DrivenRoads, arc: int) -> str:
    xy = streets.arc_xy[streets.arc_start[arc] : streets.arc_start[arc + 1]]
    offsets = xy - xy[0]
    beyond = offsets[np.hypot(*offsets.T) >= SIGHT_M]
    east, north = beyond[0] if len(beyond) else offsets[-1]
    return _COMPASS[round(degrees(atan2(north, east)) / 45) % len(_COMPASS)]
