"""The keys that describe releases. Their defaults are in accidents.toml."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from hazmat_gis._scenario.settings_table import Number, SettingsTable

FARTHEST_M = 30_000
"""No harm is followed further, since neither the wind nor the ground stays the same so far."""
_ROUNDING = 1e-9


def _is_row(value: object, size: int) -> bool:
    return isinstance(value, list | tuple) and len(value) == size


def _pairs(rings: Any) -> Any:
    if not isinstance(rings, list | tuple) or not rings or not all(_is_row(ring, 2) for ring in rings):
        raise ValueError("it should list rings, each as its radius in metres and the share who die")
    return rings


def _outwards(rings: list[tuple[float, float]]) -> list[tuple[float, float]]:
    for radius_m, share in rings:
        if not 0 <= share <= 1:
            raise ValueError(
                f"the share who die must be from 0 to 1, not {share:g}; write each ring's radius first, "
                "and a tenth as 0.1"
            )
        if not 1 <= radius_m <= FARTHEST_M:
            raise ValueError(f"a radius must be from 1 to {FARTHEST_M:,} m, not {radius_m:g}; give metres")
    for (inner_m, _), (outer_m, _) in pairwise(rings):
        if outer_m <= inner_m:
            raise ValueError(
                f"its rings are out of order, as {outer_m:g} m follows {inner_m:g} m; list them from the "
                "nearest to the farthest, each radius once"
            )
    return rings


class OutcomeSettings(SettingsTable):
    name: str | None = None
    share: Number = Field(ge=0, le=1, description="of all releases: a tenth is 0.1")
    deadly: Annotated[list[tuple[Number, Number]], BeforeValidator(_pairs), AfterValidator(_outwards)] = (
        Field(description="like [[100, 1.0], [250, 0.1]]")
    )


def _at_most_all(outcomes: list[OutcomeSettings]) -> list[OutcomeSettings]:
    if (total := sum(each.share for each in outcomes)) > 1 + _ROUNDING:
        raise ValueError(
            f"the shares add up to {total:.10g}; each release has one outcome, so lower them to a sum of 1 "
            "or less"
        )
    return outcomes


def _tables(given: Any) -> Any:
    if isinstance(given, dict):
        return [given]
    if not isinstance(given, list | tuple) or not given or not all(isinstance(each, dict) for each in given):
        raise ValueError("it should be a list of one table or more")
    return given


Outcomes = Annotated[list[OutcomeSettings], BeforeValidator(_tables), AfterValidator(_at_most_all)]
Rate = Annotated[Number, Field(ge=0, le=1, description="for each loaded km, such as 1.2e-8")]
Share = Annotated[Number, Field(ge=0, le=1, description="a fraction: 10% is 0.1")]


class ReleaseRates(SettingsTable):
    motorway: Rate
    rural: Rate
    urban: Rate


class Weather(SettingsTable):
    share: Share
    stability: Literal["A", "B", "C", "D", "E", "F"] = Field(description="Pasquill's class")
    wind_m_s: Number = Field(ge=1, le=20, description="metres a second, at a height of 10 m")


def _all_the_time(climate: tuple[Weather, ...]) -> tuple[Weather, ...]:
    if abs((total := sum(each.share for each in climate)) - 1) > 0.005:
        raise ValueError(f"the shares add up to {total:.10g}; make them add up to 1")
    return climate


def _three(probit: Any) -> Any:
    if not _is_row(probit, 3):
        raise ValueError("it should list three numbers")
    return probit


def _rising(probit: tuple[float, float, float]) -> tuple[float, float, float]:
    a, b, n = probit
    if not (-100 <= a < 5 and 0 < b <= 10 and 0.5 <= n <= 5):
        raise ValueError("a should be from -100 to below 5, b above 0 and up to 10, and n from 0.5 to 5")
    return probit


Climate = Annotated[
    tuple[Weather, ...],
    BeforeValidator(_tables),
    AfterValidator(_all_the_time),
    Field(description='like [{ share = 1, stability = "D", wind_m_s = 5 }]'),
]
Probit = Annotated[tuple[Number, Number, Number], BeforeValidator(_three), AfterValidator(_rising)]
Flux = Annotated[Number, Field(ge=1, le=500, description="kW/m²")]


class Figures(SettingsTable):
    """Those that every kind of material has."""

    whole_share: Share
    leak_share: Share
    indoors_day: Share
    indoors_night: Share
    weather_day: Climate
    weather_night: Climate
    air_c: Number = Field(ge=-40, le=50, description="°C")

    @model_validator(mode="after")
    def _at_most_all(self) -> Self:
        if self.whole_share + self.leak_share > 1 + _ROUNDING:
            raise ValueError(
                f"whole_share ({self.whole_share:g}) and leak_share ({self.leak_share:g}) add up to more "
                "than 1; lower one of them"
            )
        return self


class Flammable(Figures):
    ignition: Share
    humidity: Number = Field(ge=0.01, le=1, description="a fraction: 80% is 0.8")
    heat_probit: Probit = Field(description="[a, b, n], for W/m² and seconds")
    heat_exposure_s: Number = Field(ge=1, le=600, description="seconds")
    lethal_kw_m2: Flux
    clothing_factor: Share


class FlammableLiquid(Flammable):
    kind: Literal["flammable liquid"]
    leak_m3: Number = Field(gt=0, le=100, description="cubic metres")
    pool_depth_m: Number = Field(ge=0.001, le=1, description="metres: 2 cm is 0.02")
    largest_pool_radius_m: Number = Field(ge=1, le=500, description="metres")
    bund_depth_m: Number = Field(ge=0.01, le=30, description="metres")
    burning_kg_m2_s: Number = Field(ge=0.001, le=1, description="petrol has 0.055")
    burning_growth_per_m: Number = Field(ge=0.01, le=100, description="petrol has 2.1")
    flame_kw_m2: Flux
    soot_kw_m2: Flux


class Gas(Figures):
    """Carried as a liquid."""

    pressure_bar: Number = Field(ge=1.1, le=100, description="bar, absolute")
    molar_mass_g: Number = Field(ge=10, le=300, description="grams a mole: propane has 44.1")
    vaporisation_mj_kg: Number = Field(gt=0, le=3, description="MJ/kg: propane has 0.426")
    airborne_share: Share
    hole_mm: Number = Field(ge=1, le=500, description="millimetres")
    discharge_coefficient: Number = Field(ge=0.1, le=1)
    tank_whole_share: Share
    tank_empties_min: Number = Field(ge=1, le=1440, description="minutes")
    entrained_air: Number = Field(ge=1, le=100, description="kg of air for each kg released")
    roughness_m: Number = Field(ge=0.001, le=3, description="metres: 0.03 for grass, 1 for a town")


class FlammableGas(Flammable, Gas):
    kind: Literal["flammable gas"]
    late_ignition: Share
    combustion_mj_kg: Number = Field(ge=15, le=150, description="MJ/kg: propane has 46")
    heat_capacity_j_kg_k: Number = Field(ge=100, le=6000, description="J/kg/K: propane has 2582")
    lower_flammable_limit: Number = Field(ge=0.001, le=0.3, description="by volume: 2.1% is 0.021")
    jet_kw_m2: Flux


class ToxicGas(Gas):
    kind: Literal["toxic gas"]
    toxic_probit: Probit = Field(description="[a, b, n], for mg/m³ and minutes")
    toxic_exposure_min: Number = Field(ge=1, le=240, description="minutes")
    indoor_factor: Share


KINDS: dict[str, type[Figures]] = {
    "flammable liquid": FlammableLiquid,
    "flammable gas": FlammableGas,
    "toxic gas": ToxicGas,
}
FIGURE_KEYS = tuple(dict.fromkeys(key for model in KINDS.values() for key in model.model_fields))


class GuideLines(SettingsTable):
    """The Dutch ones, unless the user gives others."""

    individual: Number = Field(default=1e-6, gt=0, le=1, description="the chance of dying in a year")
    societal_km: Number = Field(default=1e-2, gt=0, le=1e6, description="C in C/N² a year, for a km of road")
    societal_site: Number = Field(default=1e-3, gt=0, le=1e6, description="C in C/N² a year, for a site")
    slope: Number = Field(default=2, ge=0.5, le=3, description="the power of N")
    from_deaths: Number = Field(default=10, ge=1, le=10_000, description="the least N that the lines judge")
