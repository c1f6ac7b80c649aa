"""What a search hands over to be written down."""

from dataclasses import dataclass

import numpy as np

from hazmat_gis._city.city import City
from hazmat_gis._model.problem import Problem
from hazmat_gis._paths.path_store import PathStore
from hazmat_gis._risk.peak import Peak
from hazmat_gis._scenario.scenario import Scenario

GIVEN = 0
"""The number of the plan that a user brought to `evaluate`."""


@dataclass(frozen=True)
class Solution:
    scenario: Scenario
    city: City
    stores: list[PathStore]
    problem: Problem
    plans: dict[int, np.ndarray]
    """By number: the front from 1, by rising cost."""
    peaks: dict[int, Peak]
    record: dict[str, object]
    """Entries for run.json."""
    warnings: list[str]
