"""Plan how hazardous materials move through a city.

The names in `__all__` are the public API. Modules that start with an underscore may change in any release.
"""

import time
from importlib import import_module
from typing import TYPE_CHECKING, Any

from hazmat_gis._errors import InputError, NoPlanError, Problem

if TYPE_CHECKING:
    from hazmat_gis._api.assessment import Assessment, assess
    from hazmat_gis._api.comparison import Comparison, compare
    from hazmat_gis._api.draft import Draft, open_draft
    from hazmat_gis._api.inputs import Check, check, fetch, init, road_graph
    from hazmat_gis._api.planning import demo, demo_scenario, evaluate, plan, solve
    from hazmat_gis._api.preview import Preview, preview
    from hazmat_gis._api.risk import RiskRaster, Simulation
    from hazmat_gis._api.roads import filling_stations, road_layer
    from hazmat_gis._api.run import Plan, Run, open_run
    from hazmat_gis._api.scenario import Scenario, load
    from hazmat_gis._api.schema import schema
    from hazmat_gis._studies.generate import generate
    from hazmat_gis._studies.sweeps.sweep import sweep

_IMPORTED_AT = time.time()
"""A source file that changes after this may differ from the code that is running."""

# Imported on first use, so that `hazmat-gis --help` and the search on plain matrices need no GIS library.
_HOMES = {
    "_api.draft": ("Draft", "open_draft"),
    "_api.assessment": ("Assessment", "assess"),
    "_api.comparison": ("Comparison", "compare"),
    "_api.inputs": ("Check", "check", "fetch", "init", "road_graph"),
    "_api.planning": ("demo", "demo_scenario", "evaluate", "plan", "solve"),
    "_api.preview": ("Preview", "preview"),
    "_api.risk": ("RiskRaster", "Simulation"),
    "_api.roads": ("filling_stations", "road_layer"),
    "_api.run": ("Plan", "Run", "open_run"),
    "_api.scenario": ("Scenario", "load"),
    "_api.schema": ("schema",),
    "_studies.generate": ("generate",),
    "_studies.sweeps.sweep": ("sweep",),
}

__all__ = [
    "Assessment",
    "Check",
    "Comparison",
    "Draft",
    "InputError",
    "NoPlanError",
    "Plan",
    "Preview",
    "Problem",
    "RiskRaster",
    "Run",
    "Scenario",
    "Simulation",
    "assess",
    "check",
    "compare",
    "demo",
    "demo_scenario",
    "evaluate",
    "fetch",
    "filling_stations",
    "generate",
    "init",
    "load",
    "open_draft",
    "open_run",
    "plan",
    "preview",
    "road_graph",
    "road_layer",
    "schema",
    "solve",
    "sweep",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
