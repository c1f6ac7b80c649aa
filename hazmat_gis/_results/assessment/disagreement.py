"""The warning for a plan that the paper's measure calls safer, and the count by the trip calls riskier."""

import pandas as pd

from hazmat_gis._planning.solution import GIVEN
from hazmat_gis._results.measures import figures_of
from hazmat_gis._results.plain_words import COMPARED_DIGITS, deaths_in_words
from hazmat_gis._results.run import RunData

NOTABLE, NOTABLE_AMONG_ALL = 0.01, 0.05
"""How much riskier a plan must be than a named plan, or than the best of the front, to be worth a word."""


def disagreement(run: RunData) -> str | None:
    """Deaths are the count by the trip where the materials have outcomes."""
    plans, in_deaths = figures_of(run), run.traffic.has_outcomes
    exposure, count = plans.exposure, plans["deaths_per_year" if in_deaths else "per_trip_risk"]
    minimised, labels = run.settings.policy.objective == "exposure", _labels(run)

    def reversed_by(safer: int, other: int, share: float) -> bool:
        return bool(exposure[safer] < exposure[other] and count[safer] > (1 + share) * count[other] > 0)

    # The safest is named first, and held against today's routes before the cheapest.
    pairs = [
        (safer, other)
        for safer in sorted(labels, reverse=True)
        for other in sorted(labels)
        if reversed_by(safer, other, NOTABLE)
    ]
    safest, best = run.landmarks["safest"], int(count[run.front.plan].idxmin())
    outdone = minimised and reversed_by(safest, best, NOTABLE_AMONG_ALL)
    if not pairs and not outdone:
        return None
    safer, other = pairs[0] if pairs else (safest, best)
    one, two = (labels.get(plan, f"plan {plan}") for plan in (safer, other))
    more = _percent(count[safer] / count[other] - 1)
    verdict = f"Counted by the loaded trip, its risk on the roads is {more} higher"
    if in_deaths:
        words = " against ".join(deaths_in_words(count[plan], COMPARED_DIGITS) for plan in (safer, other))
        verdict = f"But it has {more} more expected deaths ({words})"
    sentences = [
        f"The two measures of risk disagree. By exposure, the paper's measure, {one} is "
        f"{_percent(1 - exposure[safer] / exposure[other])} safer than {two}.",
        f"{verdict}{_further(plans, safer, other)}.",
    ]
    if not minimised:
        return " ".join([*sentences, "This run minimises expected deaths, so its plans are named by those."])
    sentences.append("Exposure is charged by the tonne, so many small trips add nothing to it.")
    if best != other and count[best] < count[safer]:
        least = "the fewest expected deaths" if in_deaths else "the least risk by the trip"
        sentences.append(f"Of this front, {labels.get(best, f'plan {best}')} has {least}.")
    outcomes = "" if in_deaths else "give each material its substance or its outcomes, and "
    sentences.append(f'To minimise expected deaths, {outcomes}set policy.objective = "accidents".')
    return " ".join(sentences)


def _labels(run: RunData) -> dict[int, str]:
    """The plans that a reader is pointed to."""
    labels = {}
    if run.evaluation:
        better = filter(None, (run.evaluation[key] for key in ("at_same_cost", "at_same_risk")))
        labels = {each["plan"]: f"plan {each['plan']}" for each in better} | {GIVEN: "your plan"}
    return labels | {run.landmarks[name]: f"the {name} plan" for name in ("balanced", "safest", "cheapest")}


def _further(plans: pd.DataFrame, safer: int, other: int) -> str:
    km = plans.loaded_km_per_year
    if not km[safer] > (1 + NOTABLE) * km[other] > 0:
        return ""
    return f", and it drives {_percent(km[safer] / km[other] - 1)} further with a load"


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.095 else f"{share:.1%}"
