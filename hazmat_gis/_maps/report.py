"""report.html."""

from pathlib import Path

from hazmat_gis._maps.accident_payload import assessed, default_rows
from hazmat_gis._maps.history import true_history
from hazmat_gis._maps.inputs import describe_inputs
from hazmat_gis._maps.pages import page_with_map
from hazmat_gis._maps.payload import map_data, plane_of
from hazmat_gis._maps.week import roster_data
from hazmat_gis._planning.solution import GIVEN
from hazmat_gis._results import plain_words
from hazmat_gis._results.assessment.assessment import AssessmentData
from hazmat_gis._results.assessment.subject import plan_subject
from hazmat_gis._results.assessment.summary import standing
from hazmat_gis._results.exports.wording import title
from hazmat_gis._results.run import RunData


def write_report(run: RunData, file: Path) -> None:
    history, assessments = true_history(run), _assessments(run)
    data = map_data(run, run.plans.plan.tolist()) | {
        "landmarks": run.landmarks,
        "evaluation": run.evaluation,
        "history": history,
        "roster": roster_data(run),
        "guideLines": run.settings.guide_lines.model_dump(),
    }
    accidents = {}
    if assessments:
        plane, balanced = plane_of(run), assessments[run.landmarks["balanced"]]
        data["assessed"] = {plan: assessed(each, plane) for plan, each in assessments.items()}
        accidents = {"standing": standing(balanced), "defaults": default_rows(balanced)}
    page = page_with_map(
        "report",
        data,
        ("report/report.css",),
        title=title(run),
        run=run,
        words=plain_words,
        in_deaths=run.settings.policy.objective == "accidents",
        charted=len(history) > 1,
        inputs=describe_inputs(run),
        **accidents,
    )
    file.write_text(page, encoding="utf-8")


def _assessments(run: RunData) -> dict[int, AssessmentData]:
    """Of the named plans, since curves and contours take too long for a whole front."""
    plans = {*run.landmarks.values(), *[GIVEN] * bool(run.evaluation)} if run.traffic.has_outcomes else set()
    return {plan: AssessmentData(plan_subject(run, plan)) for plan in sorted(plans)}
