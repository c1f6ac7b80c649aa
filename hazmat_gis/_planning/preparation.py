"""From a scenario to a problem that the search can take."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hazmat_gis._city.build import build_city
from hazmat_gis._city.city import City
from hazmat_gis._city.left_out import city_without, left_out_warnings, refusals
from hazmat_gis._paths.path_store import PathStore
from hazmat_gis._planning.feasibility import Feasibility
from hazmat_gis._planning.last_resorts import LastResorts
from hazmat_gis._planning.not_yet import refuse_unplanned
from hazmat_gis._planning.problem_builder import ProblemBuilder
from hazmat_gis._progress import Progress, part_of
from hazmat_gis._scenario.scenario import Scenario

EAGER_PATHS = 500
"""With more paths than this, a true ribbon is drawn only once the search wants the path."""


@dataclass(frozen=True)
class Prepared:
    city: City
    builders: list[ProblemBuilder]
    problems: list[str]
    """What rules out every plan."""
    warnings: list[str]

    @property
    def scenario(self) -> Scenario:
        """Without the sites that were left out."""
        return self.city.scenario

    @property
    def stores(self) -> list[PathStore]:
        return [builder.store for builder in self.builders]


def prepare(scenario: Scenario, progress: Progress, *, graph: Any = None) -> Prepared:
    refuse_unplanned(scenario)
    city, settings, problems = build_city(scenario, progress, graph=graph), scenario.settings, []
    stores = _stores(city, progress)
    while not settings.policy.cycles_h:
        shut_in = {site: why for store in stores for site, why in LastResorts(city, store).shut_in().items()}
        if not shut_in or (problems := refusals(city.scenario, shut_in)):
            break
        city = city_without(city, shut_in)
        stores = _stores(city, progress)
    if sum(len(store.people) for store in stores) <= EAGER_PATHS:
        with progress.stage("Counting people along paths") as report:
            for done, store in enumerate(stores):
                store.measure(np.arange(len(store.people)), part_of(report, done, len(stores)))
    builders = [ProblemBuilder(settings, city, store) for store in stores]
    problems = [*(text for each in builders for text in Feasibility(city.scenario, each).problems), *problems]
    # Those about the user's own sites come before the general remarks on the road data.
    last_resorts = [text for store in stores for text in LastResorts(city, store).warnings()]
    warnings = [*left_out_warnings(city), *scenario.warnings, *last_resorts, *city.warnings]
    return Prepared(city, builders, problems, warnings)


def _stores(city: City, progress: Progress) -> list[PathStore]:
    materials, stores = city.scenario.settings.materials, []
    with progress.stage("Finding paths") as report:
        for done, material in enumerate(materials):
            stores.append(PathStore(city, material, part_of(report, done, len(materials))))
            stores[-1].save()
    return stores
