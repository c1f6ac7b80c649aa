"""What must travel with a plan wherever it is shown."""

from hazmat_gis._planning.solution import GIVEN
from hazmat_gis._results.run import RunData


def broken_limits(run: RunData, plan: int) -> list[str]:
    """Only the user's own routes can break a limit."""
    limits = run.evaluation["broken_limits"] if run.evaluation and plan == GIVEN else []
    return [f"Broken limit: {limit}" for limit in limits]
