"""The graph that trucks are routed on: arcs are its vertices, and the allowed turns its edges."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hazmat_gis._network.arcs import reverse_of
from hazmat_gis._network.links import Links
from hazmat_gis._ranges import spans

Run = tuple[int, ...]


@dataclass(frozen=True)
class TurnGraph:
    """The first states are the arcs. Each further one is an arc reached along part of a forbidden run."""

    arc: np.ndarray
    """The arc of each state."""
    entry: np.ndarray
    exit: np.ndarray
    awkward: np.ndarray
    """For each turn, whether it is a last resort: a hairpin, or turning round in a dead end."""


def turn_graph(
    links: Links,
    allowed: np.ndarray,
    banned_turns: np.ndarray,
    banned_runs: Sequence[Run],
    hairpins: np.ndarray,
) -> TurnGraph:
    entry, exit_ = every_turn(links, allowed)
    legal = ~among_turns(entry, exit_, banned_turns)
    arc, entry, exit_ = _with_runs(len(allowed), entry[legal], exit_[legal], banned_runs)
    # A truck turns round only where it cannot go on.
    back = arc[exit_] == reverse_of(arc[entry])
    keep = ~back | (np.bincount(entry[~back], minlength=len(arc)) == 0)[entry]
    entry, exit_ = entry[keep].astype(np.int32), exit_[keep].astype(np.int32)
    return TurnGraph(arc, entry, exit_, back[keep] | among_turns(arc[entry], arc[exit_], hairpins))


def every_turn(links: Links, allowed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each pair of allowed arcs that follow each other, in the order of the first."""
    leaving, start = links.leaving
    arcs = np.flatnonzero(allowed)
    node = links.ends[reverse_of(arcs)]
    counts = start[node + 1] - start[node]
    entry, exit_ = np.repeat(arcs, counts), leaving[spans(start[node], counts)]
    return entry[allowed[exit_]], exit_[allowed[exit_]]


def among_turns(entry: np.ndarray, exit_: np.ndarray, turns: np.ndarray) -> np.ndarray:
    """Whether each pair of arcs is a row of `turns`."""
    firsts = np.zeros(max(entry.max(initial=0), turns.max(initial=0)) + 1, bool)
    firsts[turns[:, 0]] = True
    found, keys = firsts[entry], np.sort(turns.astype(np.int64) @ [1 << 32, 1])
    pairs = (entry[found].astype(np.int64) << 32) + exit_[found]
    found[found] = keys[np.searchsorted(keys, pairs).clip(max=len(keys) - 1)] == pairs
    return found


def _with_runs(
    arcs: int, entry: np.ndarray, exit_: np.ndarray, banned_runs: Sequence[Run]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A state remembers the longest beginning of a forbidden run that the truck has just driven."""
    banned = set(banned_runs)
    beginnings = sorted({run[:length] for run in banned for length in range(2, len(run))})
    states = {run[:1]: run[0] for run in banned} | {run: arcs + at for at, run in enumerate(beginnings)}

    def turns() -> Iterator[tuple[int, int]]:
        for driven, state in states.items():
            for out in exit_[slice(*np.searchsorted(entry, [driven[-1], driven[-1] + 1]))].tolist():
                endings = [(*driven[skipped:], out) for skipped in range(len(driven))]
                if banned.isdisjoint(endings):
                    yield state, next((states[run] for run in endings if run in states), out)

    redone = np.array(list(turns()), np.int64).reshape(-1, 2)
    plain = ~np.isin(entry, [run[0] for run in banned])
    arc = np.array([*(run[-1] for run in beginnings)], np.int32)
    return (
        np.concatenate([np.arange(arcs, dtype=np.int32), arc]),
        np.concatenate([entry[plain], redone[:, 0]]),
        np.concatenate([exit_[plain], redone[:, 1]]),
    )
