"""A run's inputs and assumptions, in the words of the report."""

from dataclasses import dataclass
from itertools import combinations

from hazmat_gis._results.exports.wording import counted, figure
from hazmat_gis._results.run import RunData

Rows = list[tuple[str, ...]]
_CLOSURES = {"as_given": "as given", "always": "closed at all hours", "never": "ignored"}


@dataclass(frozen=True)
class Inputs:
    scope: str
    materials: Rows
    settings: Rows
    facts: Rows
    files: Rows


def describe_inputs(run: RunData) -> Inputs:
    roles = run.sites.drop_duplicates("id").role.value_counts()
    counts = (
        counted(len(run.settings.materials), "material"),
        counted(roles["customer"], "customer"),
        *(
            counted(roles[role], noun)
            for role, noun in (("depot", "candidate depot"), ("terminal", "terminal"))
            if role in roles
        ),
        f"{counted(len(run.front), 'plan')} on the front",
    )
    return Inputs(
        scope=" · ".join(counts),
        materials=_materials(run),
        settings=_settings(run),
        facts=[(label, figure(value)) for label, value in run.record["facts"].items()],
        files=[(name, str(digest)[:12]) for name, digest in run.record["input_hashes"].items()],
    )


def _materials(run: RunData) -> Rows:
    demand = run.sites.groupby("material").demand_t_per_day.sum()
    return [
        tuple(
            figure(value)
            for value in (
                *(name, demand.get(name, 0), round(material.reach_m), material.risk, material.stored_risk),
                *(material.truck_capacity_t, material.bulk_capacity_t or "no limit", material.tunnel_code),
            )
        )
        for name, material in run.settings.materials.items()
    ]


def _settings(run: RunData) -> Rows:
    settings, fleet, policy = run.settings, run.settings.fleet, run.settings.policy
    pairs = [
        f"{first} + {second}: {delta:g}"
        for first, second in combinations(settings.materials, 2)
        if (delta := settings.delta(first, second)) != settings.superposition.get("all", 0)
    ]
    if settings.superposition.get("all"):
        pairs.append(f"{'other' if pairs else 'all'} pairs: {settings.superposition['all']:g}")
    return [
        ("Cost of a trip", f"{figure(fleet.trip_cost)} {settings.currency}"),
        ("Cost of a driving hour", f"{figure(fleet.hourly_cost)} {settings.currency}"),
        ("Price of a litre of fuel", f"{figure(fleet.fuel_price)} {settings.currency}"),
        ("Speed", f"{fleet.speed_kmh:g} km/h everywhere" if fleet.speed_kmh else "by road"),
        ("Truck", f"{fleet.height_m:g} m high" + (f", {fleet.weight_t:g} t" if fleet.weight_t else "")),
        ("Weight against minor roads", f"× {fleet.minor_road_penalty:g}"),
        ("Service level", f"{100 * policy.service_level:g}%"),
        ("Limit on peak risk", f"{figure(policy.peak_risk)} loss/km²" if policy.peak_risk else "none"),
        ("Longest route", f"{policy.max_route_h:g} h" if policy.max_route_h else "no limit"),
        ("Cycles", ", ".join(f"{hours:g} h" for hours in policy.cycles_h or []) or "free"),
        ("Zones", _CLOSURES[policy.closures]),
        ("Superposition δ", "; ".join(pairs) or "none"),
        ("Conventions", policy.conventions),
        ("Search", f"{run.record['algorithm']}, seed {run.record['seed']}"),
    ]
