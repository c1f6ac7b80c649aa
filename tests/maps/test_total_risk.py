"""The surface that adds up to a plan's risk, against its figure and against plain geometry."""

import numpy as np
import pytest
import shapely

import hazmat_gis
from hazmat_gis._results.run import RunData
from hazmat_gis._risk.field import density_at
from hazmat_gis._risk.grid import RiskGrid
from hazmat_gis._risk.total_surface import TotalSurface, as_lines, disc_shares
from tests.maps import made


def centres(raster):
    grid = RiskGrid(raster.transform.c, raster.transform.f, raster.transform.a, raster.values.shape)
    return grid.centres()


@pytest.mark.parametrize(
    "make", [made.lattice, made.street, made.gated, made.rostered, made.odd, made.accidents, made.bare]
)
@pytest.mark.parametrize("cell_m", [150, 2500])
def test_the_cells_add_up_to_the_plans_figures(make, cell_m):
    run = make()
    for plan in map(run.plan, ["cheapest", "safest"] + ["given"] * bool(run.evaluation)):
        assert plan.risk_raster("total", cell_m=cell_m).values.sum() == pytest.approx(plan.risk, rel=1e-4)
        if "deaths_per_year" in plan.figures:
            exposure = plan.risk_raster("exposure", cell_m=cell_m).values
            assert exposure.sum() == pytest.approx(plan.figures.exposure, rel=1e-4)
            deaths = plan.risk_raster("deaths", cell_m=cell_m).values
            assert deaths.sum() == pytest.approx(plan.figures.deaths_per_year, rel=1e-4)


def test_the_odd_run_has_what_makes_a_sum_hard():
    plan = made.odd().plan(1)
    assert plan.figures.risk_superposed < -0.02 * plan.risk
    assert made.lattice().plan("given").figures[["risk_superposed", "risk_detour"]].all()


def test_exposure_lies_on_the_people_in_each_ribbon_and_disc():
    """A detour and its path share the trips, and a bend counts nobody twice."""
    run = made.street()
    plan, raster = run.plan(1), run.plan(1).risk_raster("total", cell_m=100)
    x, y = centres(raster).T
    cells, paths = shapely.box(x - 50, y - 50, x + 50, y + 50), run.paths.set_index("path").to_crs(raster.crs)
    sources = [
        (paths.geometry[path], share * leg.load_t / leg.cycle_h)
        for leg in plan.legs.itertuples()
        for path, share in ((leg.path, 1 - leg.closed_share), (leg.detour_path, leg.closed_share))
        if share
    ]
    sites = run.sites.set_index("id").to_crs(raster.crs)
    sources += [(sites.geometry[tank.site], tank.mean_stock_t) for tank in plan.stock.itertuples()]
    expected = sum(
        0.001 * tonnes * 1e-3 * shapely.area(shapely.intersection(cells, shape.buffer(500)))
        for shape, tonnes in sources
    )
    assert np.abs(raster.values.ravel() - expected).sum() < 0.01 * plan.risk


def test_deaths_lie_on_the_people_by_their_chance_of_dying():
    run = made.lattice()
    plan, raster = run.plan("given"), run.plan("given").risk_raster("deaths", cell_m=25)
    xy, paths = centres(raster), run.paths.set_index("path").to_crs(raster.crs)
    releases = []
    for leg in plan.legs.query("load_t > 0").itertuples():
        for path, share in ((leg.path, 1 - leg.closed_share), (leg.detour_path, leg.closed_share)):
            if share:
                line = paths.geometry[path]
                count = round(line.length / 100)
                points = shapely.line_interpolate_point(
                    line, (np.arange(count) + 0.5) / count, normalized=True
                )
                releases += [(point, share * 8760 / leg.cycle_h * 1e-7 * 0.1) for point in points]
    sites = run.sites.set_index("id").to_crs(raster.crs)
    releases += [(sites.geometry[site], 1e-5) for site in plan.stock.site if not sites.buried[site]]
    chance = np.zeros(len(xy))
    for point, per_year in releases:
        squared = (xy[:, 0] - point.x) ** 2 + (xy[:, 1] - point.y) ** 2
        chance += per_year * 0.1 * (0.9 * (squared < 150**2) + 0.1 * (squared < 450**2))
    expected = chance * density_at(RunData(run.folder).population, raster.crs, xy) * 25**2 / 1e6
    # Compared in squares of 200 m, since a release is placed only to within a cell.
    square = np.unique(xy // 200, axis=0, return_inverse=True)[1].ravel()
    assert np.abs(np.bincount(square, raster.values.ravel() - expected)).sum() < 0.06 * expected.sum()


def test_risk_that_reaches_no_cells_people_stays_at_its_source():
    surface, nobody = TotalSurface(RiskGrid(0, 300, 100, (3, 3))), np.zeros((3, 3))
    tank = as_lines(np.array([[150.0, 150.0]]))
    surface.add_releases(*tank, np.array([[2.0]]), disc_shares(10, 100), nobody)
    surface.add_ribbons(*tank, np.array([3.0]), 10, nobody)
    assert surface.values.tolist() == [[0, 0, 0], [0, 5, 0], [0, 0, 0]]


def test_deaths_are_refused_without_outcomes():
    with pytest.raises(hazmat_gis.InputError, match="substance or outcomes"):
        made.street().plan(1).risk_raster("deaths")
