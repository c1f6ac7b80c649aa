"""What a scenario can say but the planner cannot yet honour. It is refused, never ignored."""

from hazmat_gis._errors import InputError
from hazmat_gis._scenario.scenario import Scenario

_REMEDIES = {
    True: ", when vehicles have shifts. Take out either those or the shifts.",
    False: ", unless the vehicles have shifts.",
}


def refuse_unplanned(scenario: Scenario) -> None:
    used = _beyond_rosters(scenario) if scenario.rostered else _beyond_cycles(scenario)
    if unplanned := [what for what, given in used.items() if given]:
        raise InputError(
            f"{scenario.path}: this version cannot plan with "
            f"{'; '.join(unplanned)}{_REMEDIES[scenario.rostered]}"
        )


def _beyond_rosters(scenario: Scenario) -> dict[str, object]:
    sites, settings = scenario.sites, scenario.settings
    return {
        "plants and depots (give a depot the role terminal, and leave out its plant)": sites.role.isin(
            ["plant", "depot"]
        ).any(),
        "superposition": any(settings.superposition.values()),
        "window_penalty (give opening hours in the column open)": (sites.window_penalty > 0).any(),
        "policy.cycles_h (a roster chooses its own days)": settings.policy.cycles_h,
        'policy.conventions = "published"': settings.policy.conventions == "published",
    }


def _beyond_cycles(scenario: Scenario) -> dict[str, object]:
    sites = scenario.sites
    vehicles = scenario.vehicles.values()
    used: dict[str, object] = {
        "the role terminal": (sites.role == "terminal").any(),
        "several plants for one material": sites.material[sites.role == "plant"].duplicated().any(),
        "one site with several materials": sites.id.duplicated().any(),
        "sites without a holding cost": (sites.holding_cost_per_t_day == 0).any(),
        "opening hours": (sites.open != "").any(),
        "a site's stop_min": sites.stop_min.notna().any(),
        "materials that ride together": any(len(vehicle.carries) > 1 for vehicle in vehicles),
        "policy.roster_days": scenario.settings.policy.roster_days != 7,
    }
    for key in (
        "load_min",
        "stop_min",
        "unload_l_per_min",
        "unload_t_per_h",
        "count",
        "cost_per_day",
    ):
        used |= {f"vehicles.{vehicle.name}.{key}": getattr(vehicle, key) for vehicle in vehicles}
    return used
