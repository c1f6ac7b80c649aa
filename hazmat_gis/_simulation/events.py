"""A plan played through real clock time, from Monday 00:00: every leg driven, and every tank filled."""

import numpy as np

from hazmat_gis._results.run import RunData
from hazmat_gis._simulation.cycles import play_cycles
from hazmat_gis._simulation.roster import play_roster
from hazmat_gis._simulation.timeline import Timeline


def play(run: RunData, plan: int, start_h: float, end_h: float, rng: np.random.Generator | None) -> Timeline:
    """The events that bear on a span of time. Without `rng`, demand is always at its mean."""
    return (play_cycles if run.roster is None else play_roster)(run, plan, start_h, end_h, rng)
