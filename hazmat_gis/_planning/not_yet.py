"""What a scenario can say but the planner cannot yet honour. It is refused, never ignored."""

from hazmat_gis._errors import InputError
from hazmat_gis._scenario.scenario import Scenario


def refuse_unplanned(scenario: Scenario) -> None:
    sites = scenario.sites
    vehicles = scenario.vehicles.values()
    used = {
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
        "shifts",
        "count",
        "cost_per_day",
    ):
        used |= {f"vehicles.{vehicle.name}.{key}": getattr(vehicle, key) for vehicle in vehicles}
    if unplanned := [what for what, given in used.items() if given]:
        raise InputError(f"{scenario.path}: this version cannot plan with {'; '.join(unplanned)}.")
