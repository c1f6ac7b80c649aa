"""The keys of scenario.toml, with their units and defaults."""

import re
from math import log, sqrt
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    field_validator,
    model_validator,
)

from hazmat_gis._errors import InputError
from hazmat_gis._scenario.accident_settings import (
    FlammableGas,
    FlammableLiquid,
    GuideLines,
    Outcomes,
    ReleaseRates,
    ToxicGas,
)
from hazmat_gis._scenario.schedule import parse_schedule
from hazmat_gis._scenario.settings_table import Number, SettingsTable, as_list, not_a_flag

FORMAT = 1
MOST_COMPARTMENTS = 12


def _file_name(name: str) -> str:
    if not name.strip():
        raise ValueError("it should name a file")
    if any(letter < " " for letter in name):
        raise ValueError("a backslash in double quotes starts an escape; write the path with forward slashes")
    return name.strip().replace("\\", "/")


def _encoding(name: str) -> str:
    try:
        "a".encode(name)
    except LookupError:
        raise ValueError("it should be an encoding, such as gbk or cp1252") from None
    return name


def _schedule(text: str) -> str:
    try:
        return parse_schedule(text).text
    except InputError as error:
        raise ValueError(str(error)) from None


def _tunnel_letter(code: object) -> object:
    """ADR's B/D or B1000C gives the stricter letter first, and that one binds tankers and full loads."""
    text = re.sub(r"[\s()]", "", str(code)).upper()
    if text in ("-", "–", "—"):
        return "-"
    letters = re.fullmatch(r"([B-E])(?:(?:/|\d+)([B-E]))?", text)
    return min(filter(None, letters.groups())) if letters else code


Value = bool | int | float | str
FileName = Annotated[str, AfterValidator(_file_name)]
Encoding = Annotated[str, AfterValidator(_encoding)]


class TableSettings(SettingsTable):
    """One of the files of `data.sites`, `data.zones` or `data.places`."""

    file: FileName = Field(description="the table or layer")
    columns: dict[str, str] = Field(default={}, description='like { id = "Their heading" }')
    where: dict[str, Annotated[list[Value], BeforeValidator(as_list), Field(min_length=1)]] = Field(
        default={}, description='like { Province = ["MI", "MB"] }'
    )
    fill: dict[str, Value | list[str]] = Field(default={}, description='like { role = "customer" }')
    crs: str | int | None = None
    layer: str | None = None
    encoding: Encoding | None = None

    @model_validator(mode="before")
    @classmethod
    def _name_is_a_file(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str) else given


TableFiles = Annotated[
    Annotated[FileName, Tag("name")]
    | Annotated[list[TableSettings], BeforeValidator(as_list), Field(min_length=1), Tag("list")],
    Discriminator(lambda given: "list" if isinstance(given, list | dict) else "name"),
]


class Data(SettingsTable):
    roads: FileName = Field(description="the road file")
    population: FileName | list[FileName] = Field(description="a file, or a list of rasters")
    population_unit: Literal["per_cell", "per_km2"] | None = None
    population_layer: str | None = None
    population_band: Annotated[str | None, BeforeValidator(not_a_flag)] = None
    population_day: FileName | list[FileName] | None = Field(
        default=None, description="the people present from 08:00 to 18:30: a file, or a list of rasters"
    )
    population_day_unit: Literal["per_cell", "per_km2"] | None = None
    population_day_layer: str | None = None
    population_day_band: Annotated[str | None, BeforeValidator(not_a_flag)] = None
    sites: TableFiles | None = None
    """None where the sites were given as a frame."""
    zones: TableFiles | None = None
    places: TableFiles | None = None
    """None for those in the roads file."""
    sites_crs: str | int | None = None
    zones_crs: str | int | None = None
    places_crs: str | int | None = None
    sites_layer: str | None = None
    zones_layer: str | None = None
    places_layer: str | None = None
    sites_encoding: Encoding | None = None
    zones_encoding: Encoding | None = None
    places_encoding: Encoding | None = None
    max_snap_m: Number = Field(default=1000, gt=0, description="metres")
    unreachable: Literal["refuse", "skip"] = "refuse"

    @field_validator("population", "population_day")
    @classmethod
    def _each_once(cls, files: str | list[str]) -> str | list[str]:
        if isinstance(files, list) and not 0 < len(files) == len(set(files)):
            raise ValueError("it should name at least one file, and each only once")
        return files

    def rasters(self, setting: str) -> list[str]:
        """The files of `population` or `population_day`."""
        given = getattr(self, setting) or []
        return [given] if isinstance(given, str) else given

    def tables(self, kind: str) -> list[TableSettings]:
        """The files of `sites`, `zones` or `places`. `sites_crs` and the like are their defaults."""
        given = getattr(self, kind) or []
        shared = {key: getattr(self, f"{kind}_{key}") for key in ("crs", "layer", "encoding")}
        return [
            table.model_copy(update={key: getattr(table, key) or value for key, value in shared.items()})
            for table in ([TableSettings(file=given)] if isinstance(given, str) else given)
        ]


class Material(SettingsTable):
    """Complete: what its substance and its vehicles say is filled in before it is made."""

    substance: str | None = Field(default=None, description="a UN number or a common name")
    density_kg_per_l: Number | None = Field(default=None, ge=0.05, le=15, description="petrol has 0.745")
    refill_vehicle: str | None = None
    risk: Number = Field(ge=0, le=1e12, description="loss per exposed person per tonne shipped")
    storage_risk: Number | None = Field(default=None, ge=0, le=1e12)
    radius_m: Number | None = Field(default=None, ge=20, le=20_000, description="metres: 0.7 km is 700")
    attenuation: Number | None = Field(default=None, ge=0.006, le=5000, description="per km²: 4.7 is 700 m")
    truck_capacity_t: Number = Field(gt=0, le=1000, description="tonnes")
    bulk_capacity_t: Number | None = Field(default=None, gt=0, le=1000, description="tonnes")
    tunnel_code: Annotated[Literal["B", "C", "D", "E", "-"], BeforeValidator(_tunnel_letter)] = Field(
        default="B", description="ADR's code, such as D/E"
    )
    water_polluting: bool = True
    explosive: bool = True
    outcomes: Outcomes | None = Field(
        default=None, description="like [{ share = 0.1, deadly = [[100, 1.0]] }]"
    )
    accidents: Annotated[FlammableLiquid | FlammableGas | ToxicGas, Field(discriminator="kind")] | None = None
    """The figures from which outcomes are worked out, where the user gives none."""
    releases_per_km: ReleaseRates | None = None
    """None only in a run that was saved without them."""
    storage_releases_per_year: Number | None = Field(
        default=None, ge=0, le=1, description="for one tank, such as 1e-6"
    )

    @property
    def has_outcomes(self) -> bool:
        return bool(self.outcomes or self.accidents)

    @property
    def reach_m(self) -> float:
        """The impact radius λ, however it was given: 90% of the impact falls inside it."""
        return self.radius_m or 1000 * sqrt(log(10) / (self.attenuation or 0))

    @property
    def decay_per_km2(self) -> float:
        """The attenuation τ, however it was given."""
        return log(10) / (self.reach_m / 1000) ** 2

    @property
    def first_barred_tunnel(self) -> str:
        """The mildest category of tunnel that bars the load. Where none does, it is the letter after E."""
        return "F" if self.tunnel_code == "-" else self.tunnel_code

    @property
    def stored_risk(self) -> float:
        return self.risk if self.storage_risk is None else self.storage_risk


Compartment = Annotated[Number, Field(ge=50, le=100_000)]
Shift = Annotated[str, AfterValidator(_schedule)]


class VehicleSettings(SettingsTable):
    """As the user gave it. `Scenario.vehicles` has the complete record."""

    carries: Annotated[list[str], BeforeValidator(as_list)] = Field(
        min_length=1, description='like ["petrol", "diesel"]'
    )
    compartments_l: Annotated[list[Compartment], BeforeValidator(as_list)] | None = Field(
        default=None, min_length=1, max_length=MOST_COMPARTMENTS, description="litres, like [7000, 5000]"
    )
    capacity_t: Number | None = Field(default=None, gt=0, le=1000, description="tonnes")
    empty_weight_t: Number | None = Field(default=None, gt=0, le=100, description="tonnes")
    height_m: Number | None = Field(default=None, ge=1, le=6, description="metres")
    width_m: Number | None = Field(default=None, ge=1, le=5, description="metres")
    length_m: Number | None = Field(default=None, ge=3, le=60, description="metres")
    axle_load_t: Number | None = Field(default=None, gt=0, le=30, description="tonnes on the heaviest axle")
    load_min: Number = Field(default=0, ge=0, le=1440, description="minutes")
    stop_min: Number = Field(default=0, ge=0, le=1440, description="minutes")
    unload_l_per_min: Number | None = Field(default=None, ge=1, le=10_000, description="litres a minute")
    unload_t_per_h: Number | None = Field(default=None, ge=0.05, le=1000, description="tonnes an hour")
    shifts: Annotated[list[Shift], BeforeValidator(as_list)] | None = Field(default=None, min_length=1)
    count: Annotated[int, BeforeValidator(not_a_flag)] | None = Field(
        default=None, ge=1, le=10_000, description="the most trucks"
    )
    cost_per_day: Number = Field(default=0, ge=0, le=1e12)

    def load_t(self, density_kg_per_l: float | None) -> float:
        """When it is full of one material."""
        return self.capacity_t or round(sum(self.compartments_l or ()) * (density_kg_per_l or 0) / 1000, 9)


class Fleet(SettingsTable):
    trip_cost: Number = Field(ge=0, le=1e12, description="the fixed cost of a trip")
    fuel_price: Number = Field(ge=0, le=1e12, description="for a litre")
    hourly_cost: Number = Field(default=0, ge=0, le=1e12)
    speed_kmh: Number | None = Field(default=None, ge=1, le=130, description="km/h")
    speed_factor: Number = Field(default=1, ge=0.1, le=2, description="a fraction: 70% is 0.7")
    minor_road_penalty: Number = Field(default=3, ge=1, le=1000)
    weight_t: Number | None = Field(default=None, gt=0, le=200, description="tonnes, fully laden")
    height_m: Number = Field(default=3.8, ge=1, le=6, description="metres")
    width_m: Number = Field(default=2.5, ge=1, le=5, description="metres")
    length_m: Number | None = Field(default=None, ge=3, le=60, description="metres")
    axle_load_t: Number | None = Field(default=None, gt=0, le=30, description="tonnes on the heaviest axle")


class Policy(SettingsTable):
    objective: Literal["exposure", "accidents"] = "exposure"
    service_level: Number = Field(default=0.9, ge=0.5, lt=1, description="a fraction: 90% is 0.9")
    peak_risk: Number | None = Field(default=None, gt=0)
    cycles_h: list[Annotated[Number, Field(gt=0, le=8760)]] | None = Field(default=None, description="hours")
    max_route_h: Number | None = Field(default=None, gt=0, description="hours")
    roster_days: int = Field(default=7, ge=7, le=56, multiple_of=7, description="whole weeks, in days")
    closures: Literal["as_given", "always", "never"] = "as_given"
    conventions: Literal["standard", "published"] = "standard"

    @field_validator("cycles_h", mode="before")
    @classmethod
    def _one_is_a_list(cls, cycles: object) -> object:
        return [cycles] if isinstance(cycles, int | float) else cycles

    @field_validator("cycles_h")
    @classmethod
    def _distinct(cls, cycles: list[float]) -> list[float]:
        if not 0 < len(cycles) == len(set(cycles)):
            raise ValueError(
                "it should list at least one cycle, each only once; leave it out for free cycles"
            )
        return cycles


class Settings(SettingsTable):
    format: Literal[1] = 1
    name: str = ""
    currency: str = ""
    data: Data = Field(description="a [data] table with roads, population and sites")
    materials: dict[str, Material] = Field(description="a [materials.NAME] table for each")
    vehicles: dict[str, VehicleSettings] = Field(default={})
    superposition: dict[str, Annotated[Number, Field(ge=-1, le=1e6)]] = Field(default={})
    fleet: Fleet = Field(description="a [fleet] table with trip_cost and fuel_price")
    policy: Policy = Policy()
    accidents: dict[str, Any] | None = None
    """Figures for all materials. Each material holds those that it uses, so nothing is read from here."""
    guide_lines: GuideLines = GuideLines()

    @field_validator("materials")
    @classmethod
    def _some(cls, materials: dict[str, Material]) -> dict[str, Material]:
        if not materials:
            raise ValueError("it should hold a material")
        return materials

    def delta(self, first: str, second: str) -> float:
        """The superposition coefficient δ of two materials."""
        if first == second:
            return 0.0
        given = self.superposition
        return given.get(f"{first}+{second}", given.get(f"{second}+{first}", given.get("all", 0.0)))
