"""The front by true deaths, where the search steered by straight lines through them."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from hazmat_gis._planning.baseline import savings
from hazmat_gis._planning.solution import GIVEN, Solution
from hazmat_gis._results.solved import SolutionSource
from hazmat_gis._search.front import front_rows


def settled(solution: Solution, seconds: dict[str, float], inputs: list[Path]) -> SolutionSource:
    """Without the plans that turn out to be beaten by another."""
    source = SolutionSource(solution, seconds, inputs)
    if solution.scenario.settings.policy.objective != "accidents":
        return source
    points = source.table("front").assign(violation=0.0)[["cost", "risk", "violation"]].to_numpy()
    rows, record = front_rows(points, len(points)), dict(solution.record)
    numbers = {number: int(row) + 1 for number, row in enumerate(rows, 1)}
    if isinstance(evaluation := record.get("evaluation"), dict):
        given = source.table("given")[["cost", "risk"]].to_numpy()[0]
        record["evaluation"] = evaluation | {"risk": float(given[1]), **savings(given, points[rows])}
        numbers = {GIVEN: GIVEN} | numbers
    elif np.array_equal(rows, np.arange(len(points))):
        return source
    return SolutionSource(replace(solution, record=record).renumbered(numbers), seconds, inputs)
