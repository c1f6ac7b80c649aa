"""From the search's archives to the plans that are reported."""

from typing import NamedTuple

from hazmat_gis._errors import NoPlanError
from hazmat_gis._model.roster.figures import figures_of
from hazmat_gis._planning.roster.builder import RosterBuilder
from hazmat_gis._planning.roster.check import RosterCheck
from hazmat_gis._planning.roster.feasibility import why_none
from hazmat_gis._planning.roster.plans import RosterPeaks, RosterPlan, front_of, plan_of, points_of, summed
from hazmat_gis._risk.peak import Peak
from hazmat_gis._search.front import front_rows
from hazmat_gis._search.roster.ladder import Archive

REPORTED = 30
"""Fewer than without a roster, since each plan has a row for every stop of the period."""


class RosterFront(NamedTuple):
    plans: list[RosterPlan]
    peaks: list[Peak]
    warnings: list[str]


def checked_front(builders: list[RosterBuilder], archives: list[Archive], peaks: RosterPeaks) -> RosterFront:
    """Raises NoPlanError, with the limits that bind, if it would be empty."""
    scenario, pairs = builders[0].supply.city.scenario, list(zip(builders, archives, strict=True))
    if problems := [
        text for builder, each in pairs if not each.rosters for text in why_none(builder, each.nearest_miss)
    ]:
        raise NoPlanError(*problems)
    limit, faults, valid = scenario.settings.policy.peak_risk, list[str](), []
    for builder, archive in pairs:
        check, rosters = RosterCheck(builder.supply), []
        for calls in (found.sketch.calls() for found in archive.rosters):
            broken = check.broken_limits(calls)
            faults += broken[:1]
            rosters += [] if broken else [calls]
        if not limit:
            kept = front_rows(points_of([figures_of(builder.data, calls) for calls in rosters]), len(rosters))
            rosters = [rosters[row] for row in kept]
        valid.append([plan_of(builder, calls) for calls in rosters])
    warnings = (
        [
            f"The final check turned down {len(faults)} of the search's rosters, which are not reported. "
            f"That points to a fault in hazmat-gis; please report it. The first reason: {faults[0]}"
        ]
        if faults
        else []
    )
    if not all(valid):
        raise NoPlanError(*warnings)
    plans = summed(valid)
    if limit:
        bounds = [peak.bound for peak in peaks.of(plans)]
        if min(bounds) > limit:
            raise NoPlanError(
                f"{scenario.path}: the search found no roster that keeps policy.peak_risk = {limit:g}. The "
                f"least peak found is {min(bounds):.6g}. Raise the limit to that, or give smaller tanks or "
                "trucks."
            )
        if max(bounds) > limit:
            warnings.append(
                f"policy.peak_risk rules out {sum(bound > limit for bound in bounds)} of the {len(plans)} "
                "rosters found. The search for rosters does not steer by that limit, so cheaper ones may "
                "keep it too."
            )
        plans = [plan for plan, bound in zip(plans, bounds, strict=True) if bound <= limit]
    plans = front_of(plans, REPORTED)
    return RosterFront(plans, peaks.of(plans), warnings)
