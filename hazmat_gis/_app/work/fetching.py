"""The task that downloads roads and population."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from pydantic import BaseModel, Field

import hazmat_gis
from hazmat_gis import InputError, _drafts
from hazmat_gis._app.folder.uploads import place
from hazmat_gis._app.refusals import Json
from hazmat_gis._app.work.desk import Desk

if TYPE_CHECKING:
    from hazmat_gis import Scenario

FILES = {"roads": ("roads", ".osm.pbf"), "population": ("population", ".tif")}
USUAL_RADIUS_M = 800
"""That of LPG, for a scenario that has no material yet."""


class Download(BaseModel):
    wanted: list[Literal["roads", "population"]] = Field(min_length=1)
    middle: tuple[float, float] | None
    """Longitude and latitude. None for the area of the sites."""
    margin_km: float
    resolution: str
    countries: str = ""


def download(desk: Desk, name: str, order: Download) -> Json:
    """The names of the files that came, by their keys. Roads that came are kept even if the rest fails."""
    path, problems = desk.scenario(name), []
    with _drafts.writing(desk.folder.root, "Then try again."), _drafts.scratch_in(desk.scratch) as scratch:
        targets = {key: scratch / "".join(parts) for key, parts in FILES.items()}
        for key in targets.keys() - order.wanted:
            targets[key].touch()  # `fetch` leaves a file that exists.
        try:
            hazmat_gis.fetch(
                _scenario(path, order, {key: str(each) for key, each in targets.items()}),
                margin_km=order.margin_km,
                resolution=order.resolution,
                countries=order.countries or None,
                progress=desk.progress,
            )
        except InputError as error:
            problems = [problem.replace(f"{scratch}/", "") for problem in error.problems]
        files = {key: desk.folder.free_name(*FILES[key]) for key in order.wanted if targets[key].exists()}
        for key, file in files.items():
            place(targets[key], desk.folder.path(file))
    return {"files": files, "problems": desk.shown(problems)}


def _scenario(path: Path, order: Download, files: dict[str, str]) -> "Scenario":
    """The user's own if it is whole. Else one that has only its area, and the reach of its materials."""
    import pandas as pd

    overrides = {f"data.{key}": file for key, file in files.items()} | {"data.population_unit": None}
    if order.middle is None:
        with suppress(InputError):
            return hazmat_gis.load(path, overrides=overrides)
    draft = hazmat_gis.open_draft(path)
    points = draft.sites[["id", "lon", "lat"]].reset_index(drop=True)
    points = points.assign(**{axis: pd.to_numeric(points[axis], errors="coerce") for axis in ("lon", "lat")})
    if order.middle is not None:
        points = pd.DataFrame([("the middle", *order.middle)], columns=["id", "lon", "lat"])
    points = points[(points.lon.abs() <= 180) & (points.lat.abs() <= 90)].drop_duplicates("id")
    if points.empty:
        raise InputError("There is no place to download for. Give a latitude and a longitude in degrees.")
    base = points[:1].assign(id=f"beside {points.id.iloc[0]}", role="terminal")
    sites = pd.concat([base, points.assign(role="customer", demand_t_per_day=1)], ignore_index=True)
    radius_m = max(
        [USUAL_RADIUS_M, *(own["radius_m"]["value"] for own in draft.filled.values() if "radius_m" in own)]
    )
    settings = {
        "data": files,
        "materials": {"load": {"risk": 0, "radius_m": radius_m, "truck_capacity_t": 10}},
        "fleet": {"trip_cost": 0, "fuel_price": 0},
    }
    return hazmat_gis.Scenario(settings, sites=sites.assign(material="load"), folder=path.parent)
