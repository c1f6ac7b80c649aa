"""From the tables of scenario.toml to Settings, with every problem in the user's words."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from hazmat_gis._scenario.completion import Completed, completed
from hazmat_gis._scenario.problems import Problems, suggest
from hazmat_gis._scenario.schedule import parse_schedule
from hazmat_gis._scenario.settings import (
    Data,
    Fleet,
    Material,
    Policy,
    Settings,
    TableSettings,
    VehicleSettings,
)
from hazmat_gis._scenario.tables.text import folded

MOST_MATERIALS = 20
USUAL_TRUCK_T = 60

_TABLES: dict[str, type[BaseModel]] = {
    "": Settings,
    "data": Data,
    "materials": Material,
    "fleet": Fleet,
    "policy": Policy,
    "vehicles": VehicleSettings,
}
_NAMED = ("materials", "vehicles")


def validate(raw: dict[str, Any], path: Path, findings: Problems) -> Settings | None:
    """None where pydantic refuses the settings; other problems leave them standing."""
    whole = completed(raw)
    materials = whole.materials
    problems = [*_material_problems(materials), *whole.problems]
    if materials:
        raw = {**raw, "materials": materials}
    if isinstance(raw.get("vehicles"), dict):
        raw = {**raw, "vehicles": whole.vehicles}
    if isinstance(raw.get("superposition"), dict):
        raw = {**raw, "superposition": _pairs(raw["superposition"], list(materials), problems)}
    settings = None
    try:
        settings = Settings.model_validate(raw)
    except ValidationError as error:
        # A value that fits no member of a union has an error for each.
        by_key: dict[str, str] = {}
        details = [detail for detail in error.errors() if not _follows_from_another(detail, whole)]
        for detail in details if details or problems else error.errors():
            problem = _explained(detail)
            by_key.setdefault(problem.partition(", but ")[0], problem)
        problems += by_key.values()
    findings.problems += [f"{path}: {problem}" for problem in problems]
    findings.warnings += [
        f"{path}: materials.{name}.truck_capacity_t is {material.truck_capacity_t:g}, more than a road "
        "truck carries; check that it is in tonnes."
        for name, material in (settings.materials if settings else {}).items()
        if material.truck_capacity_t > USUAL_TRUCK_T
    ]
    findings.warnings += [
        f"{path}: public holidays are not applied to the shifts of vehicles.{name}."
        for name, vehicle in (settings.vehicles if settings else {}).items()
        if any(parse_schedule(shift).ignores_holidays for shift in vehicle.shifts or ())
    ]
    return None if whole.problems else settings


def _follows_from_another(detail: Mapping[str, Any], whole: Completed) -> bool:
    """Whether a key is wrong or missing only because the substance or the vehicle that gives it is."""
    if len(detail["loc"]) != 3 or detail["loc"][0] != "materials":
        return False
    _, name, key = detail["loc"]
    if detail["type"] != "missing":
        return key in whole.filled.get(name, {})
    return name in whole.carried if key == "truck_capacity_t" else _has_substance(whole.materials[name])


def _has_substance(table: Mapping[str, Any]) -> bool:
    return table.get("substance") is not None


def _material_problems(materials: dict[str, Any]) -> list[str]:
    if len(materials) > MOST_MATERIALS:
        return [f"has {len(materials)} materials, and the limit is {MOST_MATERIALS}; split the study."]
    problems = []
    seen: dict[str, str] = {}
    for name, table in materials.items():
        if not folded(name) or "+" in name:
            problems.append(
                f"the material name '{name}' is empty or holds '+', which joins pairs; rename it."
            )
        if seen.setdefault(folded(name), name) != name:
            problems.append(f"materials '{seen[folded(name)]}' and '{name}' are one name; keep one block.")
        if not isinstance(table, dict):
            continue
        reaches = sum(table.get(key) is not None for key in ("radius_m", "attenuation"))
        if reaches > 1 or not (reaches or _has_substance(table)):
            remedy = "give one" if reaches else "give one, or its substance"
            problems.append(f"materials.{name} needs exactly one of radius_m and attenuation; {remedy}.")
    return problems


def _pairs(given: dict[str, Any], materials: list[str], problems: list[str]) -> dict[str, Any]:
    """The pairs under the materials' own spelling, which is how `Settings.delta` looks them up."""
    declared = {folded(name): name for name in materials}
    pairs: dict[str, Any] = {}
    for key, value in given.items():
        names = [declared.get(folded(part), part.strip()) for part in key.split("+")]
        start = f'superposition."{key}"'
        if folded(key) == "all":
            names = ["all"]
        elif len(names) != 2 or names[0] == names[1]:
            problems.append(f'{start} is not a pair of different materials; write "A+B", or all.')
        elif materials:
            problems += [
                f"{start} names the unknown material '{name}'; {suggest(name, materials)}"
                for name in names
                if name not in materials
            ]
        if value is not None:
            mirror = "+".join(reversed(names))
            if pairs.setdefault(mirror if mirror in pairs else "+".join(names), value) != value:
                problems.append(f"{start} contradicts the same pair given earlier; keep one.")
    return pairs


def _place(location: tuple[str | int, ...]) -> tuple[list[str], bool]:
    """The parts of an error's key, and whether it lies in a list of tables."""
    match location:
        case ("data", kind, "list", int(index), ("columns" | "where" | "fill") as setting, column, *_):
            return ["data", str(kind), str(index + 1), str(setting), str(column)], True
        case ("data", kind, "list", int(index), *rest):
            return ["data", str(kind), str(index + 1), *map(str, rest[:1])], True
        case ("vehicles", name, key, *_):
            return ["vehicles", str(name), str(key)], False
        case ("data", key, *_):
            return ["data", str(key)], False
    return [part for part in location if isinstance(part, str)], False


def _explained(detail: Mapping[str, Any]) -> str:
    place, listed_table = _place(detail["loc"])
    key, last, value = ".".join(place), place[-1], detail["input"]
    model = TableSettings if listed_table else _TABLES.get(place[0] if len(place) > 1 else "", Settings)
    field = model.model_fields.get(last)
    meaning = f" ({field.description})" if field and field.description else ""
    if detail["type"] == "extra_forbidden":
        homes = [name for name, table in _TABLES.items() if last in table.model_fields]
        if listed_table and homes == ["data"]:
            return f"{key} belongs to [data]; move it above the first [[{'.'.join(place[:2])}]]."
        if place[0] == "vehicles" and last == "weight_t":
            return f"{key} is not a known key; give empty_weight_t, to which the full load is added."
        if not homes or any(name.endswith(f"_{last}") for name in model.model_fields):
            return f"{key} is not a known key; {suggest(last, model.model_fields)}"
        home = {"": "to the top of the file", **{name: f"under [{name}.NAME]" for name in _NAMED}}
        return f"{key} is in the wrong table; move it {home.get(homes[0], f'under [{homes[0]}]')}."
    if detail["type"] == "missing" and last == "truck_capacity_t":
        return f"{key} is missing; add it{meaning}, or add a [vehicles.NAME] that carries {place[1]}."
    if detail["type"] == "missing":
        return f"{key} is missing; add it{meaning}."
    if listed_table and detail["type"] == "dict_type":
        return f"{key} must be a table{meaning}."
    if detail["type"] == "model_type" and place[0] == "vehicles" and last in VehicleSettings.model_fields:
        return "[vehicles] needs a name; write it like [vehicles.tanker]."
    if detail["type"] in ("model_type", "dict_type"):
        return f"{key} must be a table; write [{key}{'.NAME' * (key in _NAMED)}] above its keys."
    if detail["type"] == "list_type" and last == "cycles_h":
        return f"{key} is {value!r}, but it must be a list of hours; write it like [24, 48]."
    reason = (
        detail["msg"].removeprefix("Value error, ").replace("Input should", "it should").split(", unable")[0]
    )
    if last == "shifts" and detail["type"] == "value_error":
        return f"{key}: {reason}."
    return f"{key} is {value!r}, but {reason}{meaning}."
