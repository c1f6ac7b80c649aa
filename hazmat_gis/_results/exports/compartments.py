"""Which compartment holds what on a trip, and which one serves each stop."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise

_SPLASH_L = 0.1
"""A load that passes its compartments by less than this does so only by rounding."""


def share_out(sizes_l: Sequence[float], loads_l: Mapping[str, float]) -> list[str] | None:
    """Each compartment's material, or "", with as few in use as can be. None if the loads do not fit."""
    names = list(loads_l)
    ways: dict[tuple[float, ...], list[str]] = {tuple(loads_l.values()): []}
    for size in sizes_l:
        longer: dict[tuple[float, ...], list[str]] = {}
        for lacking, way in ways.items():
            options = [
                ((*lacking[:at], max(litres - size, 0), *lacking[at + 1 :]), [*way, names[at]])
                for at, litres in enumerate(lacking)
                if litres > _SPLASH_L
            ]
            for rest, option in (*options, (lacking, [*way, ""])):
                if rest not in longer or option.count("") > longer[rest].count(""):
                    longer[rest] = option
        ways = longer
    fitting = [way for lacking, way in ways.items() if max(lacking, default=0) <= _SPLASH_L]
    return max(fitting, key=lambda way: way.count(""), default=None)


def whole_litres(drops_l: Sequence[float]) -> list[int]:
    """Rounded so that they add up to the rounded load."""
    return [after - before for before, after in pairwise([0, *map(round, accumulate(drops_l))])]


def draw_down(sizes_l: Mapping[int, float], drops_l: Sequence[int]) -> list[dict[int, int]]:
    """The litres of each drop by compartment. All but the last are filled, and they are emptied in turn."""
    room, drawn = {number: round(size) for number, size in sizes_l.items()}, []
    room[max(room)] += sum(drops_l)  # It takes what rounding leaves over.
    for wanted in drops_l:
        parts: dict[int, int] = {}
        for number, litres in room.items():
            if part := min(litres, wanted - sum(parts.values())):
                parts[number], room[number] = part, litres - part
        drawn.append(parts)
    return drawn
