"""What a change costs and what it does to risk, from the fronts and the inputs alone."""

from functools import cached_property

import pandas as pd

from hazmat_gis._results.comparison import fronts
from hazmat_gis._results.comparison.both import Both
from hazmat_gis._results.comparison.change import Change, Effect
from hazmat_gis._results.comparison.changed_settings import file_changes, search_changes, setting_changes
from hazmat_gis._results.comparison.changed_sites import site_changes, unequal_service
from hazmat_gis._results.comparison.changed_zones import zone_changes
from hazmat_gis._results.comparison.fronts import Difference, Fronts, Match
from hazmat_gis._results.comparison.noise import Noise, noise_of, widest
from hazmat_gis._results.comparison.scales import COLUMNS, common_measures
from hazmat_gis._results.measures import figures_of, measure_of
from hazmat_gis._results.run import RunData

CHEAPEST, EQUAL_COST, SAFEST = "cheapest", "equal cost", "safest"
_NO_NOISE = Noise(0.0, 0.0)


class Verdict:
    """`seen` is the spread between other searches of the same inputs, where there are some."""

    def __init__(self, runs: Both[RunData], seen: Noise = _NO_NOISE) -> None:
        self.runs, self._seen = runs, seen
        self.obstacles = common_measures(runs)
        self.measure, *self.other_measures = (name for name, found in self.obstacles.items() if not found)
        self.currency = runs.before.settings.currency.strip() or runs.after.settings.currency.strip()
        self.fronts = self._fronts(self.measure)

    @cached_property
    def changes(self) -> list[Change]:
        kinds = zone_changes, setting_changes, file_changes, search_changes, site_changes
        return [change for kind in kinds for change in kind(self.runs)]

    @cached_property
    def effect(self) -> Effect:
        """Of all the changes together."""
        effects = {change.effect for change in self.changes} - {Effect.NONE}
        return Effect.OTHER if len(effects) > 1 else next(iter(effects), Effect.NONE)

    @cached_property
    def unequal_service(self) -> list[str]:
        return unequal_service(self.runs)

    @cached_property
    def margins(self) -> dict[str, Noise]:
        """By the kind of search that each is for."""
        return noise_of(self.runs.before) | noise_of(self.runs.after)

    @cached_property
    def expected_noise(self) -> Noise:
        return widest([self._seen, *self.margins.values()])

    @cached_property
    def proven_noise(self) -> Noise:
        """A gain that the change cannot have brought shows how far one of the searches fell short."""
        cost = self._impossible(fronts.cheapest(self.fronts, _NO_NOISE).cost)
        risk = self._impossible(fronts.safest(self.fronts, _NO_NOISE).risk)
        return Noise(cost, risk * self.is_minimised)

    @cached_property
    def noise(self) -> Noise:
        return widest([self.expected_noise, self.proven_noise])

    @property
    def one_objective(self) -> bool:
        return measure_of(self.runs.before) == measure_of(self.runs.after)

    @cached_property
    def is_minimised(self) -> bool:
        """Whether both searches steered by the measure."""
        return all(measure_of(run) == self.measure for run in self.runs)

    @cached_property
    def budget(self) -> float:
        """At which the runs are compared at equal cost: about that of their balanced plans."""
        balanced = sum(run.plans.cost[run.landmarks["balanced"]] for run in self.runs) / 2
        return fronts.equal_budget(self.fronts, balanced)

    @cached_property
    def matches(self) -> dict[str, Match]:
        found = {
            CHEAPEST: fronts.cheapest(self.fronts, self.noise),
            EQUAL_COST: fronts.within_budget(self.fronts, self.budget, self.noise),
            SAFEST: fronts.safest(self.fronts, self.noise),
        }
        # The cheapest plan's risk may truly fall under a ban: that is what a ban is for.
        for name in (EQUAL_COST, SAFEST):
            found[name] = found[name]._replace(risk=self._credible(found[name].risk))
        if self.effect is Effect.NONE:
            for name, (plans, cost, risk) in found.items():
                found[name] = Match(plans, cost._replace(clear=False), risk._replace(clear=False))
        return found

    @cached_property
    def over_shared_budgets(self) -> Difference | None:
        mean = fronts.over_shared_budgets(self.fronts, self.noise)
        return mean and self._credible(mean)

    @cached_property
    def by_other_measure(self) -> tuple[str, Difference] | None:
        """The cheapest plans' risk by the second measure, if both runs have it on one scale."""
        if not self.other_measures:
            return None
        measure = self.other_measures[0]
        return measure, fronts.cheapest(self._fronts(measure), self.noise).risk

    def is_impossible(self, risk: Difference) -> bool:
        """Whether the best plans cannot truly differ in this way."""
        return self.is_minimised and self._impossible(risk) > 0

    def _credible(self, risk: Difference) -> Difference:
        return risk._replace(clear=False) if self.is_impossible(risk) else risk

    def _impossible(self, found: Difference) -> float:
        """The share by which a least cost or a least risk has moved the way that it cannot."""
        ways = {Effect.TIGHTENS: found.amount < 0, Effect.LOOSENS: found.amount > 0, Effect.NONE: True}
        least = min(found.before, found.after)
        return abs(found.amount) / least if ways.get(self.effect) and least > 0 else 0.0

    def _fronts(self, measure: str) -> Fronts:
        def front(run: RunData) -> pd.DataFrame:
            plans = figures_of(run).loc[run.front.plan]
            return pd.DataFrame({"cost": plans.cost, "risk": plans[COLUMNS[measure]]})

        return self.runs.each(front)
