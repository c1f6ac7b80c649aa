"""The keys of `[vehicles.NAME]` and `[fleet]`."""

from typing import Annotated

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
)

from hazmat_gis._errors import InputError
from hazmat_gis._scenario.schedule import parse_schedule
from hazmat_gis._scenario.settings_table import Number, SettingsTable, as_list, not_a_flag, setting

MOST_COMPARTMENTS = 12


def _schedule(text: str) -> str:
    try:
        return parse_schedule(text).text
    except InputError as error:
        raise ValueError(str(error)) from None


Compartment = Annotated[Number, Field(ge=50, le=100_000)]
Shift = Annotated[str, AfterValidator(_schedule)]


class VehicleSettings(SettingsTable):
    """As the user gave it. `Scenario.vehicles` has the complete record."""

    carries: Annotated[list[str], BeforeValidator(as_list)] = setting(
        "Carries",
        "The materials that may ride together. Each material has one delivery vehicle.",
        min_length=1,
        hint='like ["petrol", "diesel"]',
    )
    compartments_l: Annotated[list[Compartment], BeforeValidator(as_list)] | None = setting(
        "Compartments",
        "The size of each. It holds one material on a trip. Give these or a load in tonnes.",
        "litres",
        default=None,
        min_length=1,
        max_length=MOST_COMPARTMENTS,
        hint="litres, like [7000, 5000]",
    )
    capacity_t: Number | None = setting(
        "Load",
        "Of any mix of its materials, in place of compartments.",
        "t",
        default=None,
        gt=0,
        le=1000,
        hint="tonnes",
    )
    empty_weight_t: Number | None = setting(
        "Empty weight",
        "Weight limits are compared with this plus the heaviest full load.",
        "t",
        default=None,
        gt=0,
        le=100,
        hint="tonnes",
        unset="a typical tanker's",
    )
    height_m: Number | None = setting(
        "Height",
        "Compared with signed limits.",
        "m",
        default=None,
        ge=1,
        le=6,
        hint="metres",
        unset="the fleet's",
    )
    width_m: Number | None = setting(
        "Width",
        "Compared with signed limits.",
        "m",
        default=None,
        ge=1,
        le=5,
        hint="metres",
        unset="the fleet's",
        rare=True,
    )
    length_m: Number | None = setting(
        "Length",
        "Compared with signed limits.",
        "m",
        default=None,
        ge=3,
        le=60,
        hint="metres",
        unset="the fleet's",
        rare=True,
    )
    axle_load_t: Number | None = setting(
        "Axle load",
        "On the heaviest axle. Compared with signed limits.",
        "t",
        default=None,
        gt=0,
        le=30,
        hint="tonnes on the heaviest axle",
        unset="the fleet's",
        rare=True,
    )
    load_min: Number = setting(
        "Time to load", "For each trip.", "min", default=0, ge=0, le=1440, hint="minutes"
    )
    stop_min: Number = setting(
        "Time at a stop",
        "The fixed time at each customer, without the pumping.",
        "min",
        default=0,
        ge=0,
        le=1440,
        hint="minutes",
    )
    unload_l_per_min: Number | None = setting(
        "Unloading rate",
        "The pumping adds to the time at a stop.",
        "litres a minute",
        default=None,
        ge=1,
        le=10_000,
        hint="litres a minute",
        unset="no time",
    )
    unload_t_per_h: Number | None = setting(
        "Unloading rate in tonnes",
        "In place of the rate in litres.",
        "t an hour",
        default=None,
        ge=0.05,
        le=1000,
        hint="tonnes an hour",
        unset="no time",
        rare=True,
    )
    shifts: Annotated[list[Shift], BeforeValidator(as_list)] | None = setting(
        "Shifts",
        "Such as Mo-Sa 06:00-14:00. A trip lies within one shift. With shifts, the plan is a weekly roster.",
        default=None,
        min_length=1,
        unset="no roster",
    )
    count: Annotated[int, BeforeValidator(not_a_flag)] | None = setting(
        "Number of trucks",
        "The most trucks of this kind that a plan may use.",
        "trucks",
        default=None,
        ge=1,
        le=10_000,
        hint="the most trucks",
        unset="no limit",
    )
    cost_per_day: Number = setting(
        "Cost of a truck",
        "For each truck in use, on each of the 7 days.",
        "money a day",
        default=0,
        ge=0,
        le=1e12,
    )

    def load_t(self, density_kg_per_l: float | None) -> float:
        """When it is full of one material."""
        return self.capacity_t or round(sum(self.compartments_l or ()) * (density_kg_per_l or 0) / 1000, 9)


class Fleet(SettingsTable):
    trip_cost: Number = setting(
        "Cost of a trip",
        "The fixed cost of each trip.",
        "money",
        ge=0,
        le=1e12,
        hint="the fixed cost of a trip",
    )
    fuel_price: Number = setting(
        "Fuel price",
        "For the fuel that the trucks burn.",
        "money per litre",
        ge=0,
        le=1e12,
        hint="for a litre",
    )
    hourly_cost: Number = setting(
        "Cost of an hour",
        "For each hour of a trip, from the start of loading to the return.",
        "money an hour",
        default=0,
        ge=0,
        le=1e12,
    )
    speed_kmh: Number | None = setting(
        "One speed everywhere",
        "In place of each road's own speed.",
        "km/h",
        default=None,
        ge=1,
        le=130,
        hint="km/h",
        unset="each road's own",
        rare=True,
    )
    speed_factor: Number = setting(
        "Share of the speed limit",
        "Traffic does not move at the limit. 0.7 means 70% of each road's speed.",
        "fraction",
        default=1,
        ge=0.1,
        le=2,
        hint="a fraction: 70% is 0.7",
    )
    minor_road_penalty: Number = setting(
        "Avoid small streets",
        "How strongly paths avoid residential and service streets. 1 is not at all.",
        "factor",
        default=3,
        ge=1,
        le=1000,
        rare=True,
    )
    weight_t: Number | None = setting(
        "Laden weight",
        "Compared with signed limits, for trucks that have no empty weight of their own.",
        "t",
        default=None,
        gt=0,
        le=200,
        hint="tonnes, fully laden",
        unset="a typical tanker's",
        rare=True,
    )
    height_m: Number = setting(
        "Height",
        "Compared with signed limits, for trucks that have none of their own.",
        "m",
        default=3.8,
        ge=1,
        le=6,
        hint="metres",
        rare=True,
    )
    width_m: Number = setting(
        "Width",
        "Compared with signed limits, for trucks that have none of their own.",
        "m",
        default=2.5,
        ge=1,
        le=5,
        hint="metres",
        rare=True,
    )
    length_m: Number | None = setting(
        "Length",
        "Compared with signed limits, for trucks that have none of their own.",
        "m",
        default=None,
        ge=3,
        le=60,
        hint="metres",
        unset="typical for the weight",
        rare=True,
    )
    axle_load_t: Number | None = setting(
        "Axle load",
        "On the heaviest axle, for trucks that have none of their own.",
        "t",
        default=None,
        gt=0,
        le=30,
        hint="tonnes on the heaviest axle",
        unset="typical for the weight",
        rare=True,
    )
