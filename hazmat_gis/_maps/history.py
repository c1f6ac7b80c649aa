"""The search's progress, for the report's chart."""

import numpy as np

from hazmat_gis._results.run import RunData

_ROUNDING = 1e-6


def true_history(run: RunData) -> list[dict[str, float]]:
    """Empty where a run recorded estimates, which show in a least figure that rises or beats the front.

    A search for the fewest deaths always steers by estimates of them, and its chart says so.
    """
    history: list[dict[str, float]] = run.record["history"]
    for measure in ("cost",) if run.settings.policy.objective == "accidents" else ("cost", "risk"):
        found = [step[f"least_{measure}"] for step in history if step.get(f"least_{measure}") is not None]
        least = np.array([*found, run.front[measure].min()])
        if (np.diff(least) > _ROUNDING * np.abs(least[1:])).any():
            return []
    return history
