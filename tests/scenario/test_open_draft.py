"""A faulty scenario's sites and zones can be edited and written back."""

import pandas as pd
import pytest

import hazmat_gis
from tests.scenario.helpers import SITES, TOML, write, zone

REGISTER = """Stations of the region
Nr;Betreiber;Kreis;Ost;Nord;Liter;opening_hours;Capacity;Von;Bis
7;Nord AG;A;571666,4;5539109,8;1.250;24/7;big;6:30;22:00
8;Süd AG;B;572000;5539000;900;;;;
9;"West; Ost";A;573000;5540000;1,125;;small;;
"""
LISTED = TOML.replace('sites = "sites.csv"\n', "").replace("risk =", "density_kg_per_l = 0.5\nrisk =") + (
    """[[data.sites]]
file = "sites.csv"
[[data.sites]]
file = "register.csv"
crs = 25832
columns = { id = "Nr", lon = "Ost", lat = "Nord", demand_l_per_week = "Liter", opens = "Von", closes = "Bis" }
where = { Kreis = "A" }
fill = { role = "station", material = "lpg" }
"""
)


def written_back(folder, draft):
    draft.sites.to_csv(folder / "edited.csv", index=False)
    (folder / "edited.geojson").write_text(draft.zones.to_json(drop_id=True))
    return {"data.sites": "edited.csv", "data.zones": "edited.geojson"}


def test_two_tables_written_back_as_one_mean_the_same(tmp_path):
    path = write(tmp_path, toml=LISTED, zones=[zone(local_access="no", owner="city")])
    (tmp_path / "register.csv").write_text(REGISTER)
    draft, before = hazmat_gis.open_draft(path), hazmat_gis.load(path)
    assert (draft.problems, draft.partial, list(draft.sites.index)) == ([], (), [2, 3, 4, 3, 5])
    assert list(draft.sites.demand_l_per_week) == ["", "", "", "1250", "1.1250"]
    assert list(draft.sites.note_Betreiber[3:]) == ["Nord AG", "West; Ost"]
    assert (draft.zones.owner.item(), draft.zones.local_access.item()) == ("city", "false")

    after = hazmat_gis.load(path, overrides=written_back(tmp_path, draft))
    ours = list(before.sites.columns[: before.sites.columns.get_loc("open") + 1])
    pd.testing.assert_frame_equal(after.sites[ours], before.sites[ours], rtol=0, atol=1e-8)
    assert list(after.sites.open[3:]) == ["06:30-22:00", ""]
    assert after.zones.equals(before.zones)


def test_faulty_cells_stay_faulty_until_they_are_mended(tmp_path):
    sites = SITES.replace(",", ";").replace("5.5", "5").replace("8;1.5", "1.250;lots").replace("10.01", "")
    path = write(tmp_path, sites=sites, zones=[zone(closed="never ever")])
    draft = hazmat_gis.open_draft(path)
    faults = [(each.sites or each.zones, each.column) for each in draft.problems]
    assert faults == [
        (("D1",), "lon"),
        (("C1",), "capacity_t"),
        (("C1",), "demand_t_per_day"),
        (("Centre",), "closed"),
    ]
    again = hazmat_gis.open_draft(path, overrides=written_back(tmp_path, draft))
    assert [(each.sites or each.zones, each.column) for each in again.problems] == faults

    for problem, value in zip(draft.problems, ["10.01", "8", "1.5", "24/7"], strict=True):
        (draft.sites if problem.sites else draft.zones).loc[problem.row, problem.column] = value
    assert not hazmat_gis.open_draft(path, overrides=written_back(tmp_path, draft)).problems


@pytest.mark.parametrize(
    ("sites", "overrides"),
    [
        (SITES + "C2,Smith, Sons,customer,lpg,10,50,,,,,,1\n", {}),
        (SITES, {"data.sites": ["sites.csv", "absent.csv"]}),
        (SITES, {"data.sites_crs": "gcj02"}),
        (SITES.replace("lon,", "note,"), {}),
    ],
)
def test_a_table_that_is_not_all_there_says_so(tmp_path, sites, overrides):
    draft = hazmat_gis.open_draft(write(tmp_path, sites=sites), overrides=overrides)
    assert draft.partial == ("sites",) and draft.problems and list(draft.sites.id[:3]) == ["P1", "D1", "C1"]


def test_a_scenario_with_next_to_nothing_opens(tmp_path):
    draft = hazmat_gis.open_draft(write(tmp_path, toml='[materials.gas]\nsubstance = "LPG"\n'))
    assert draft.settings == {"materials": {"gas": {"substance": "LPG"}}}
    assert (draft.filled["gas"]["radius_m"]["value"], draft.filled["gas"]["radius_m"]["standing"]) == (
        800,
        "read",
    )
    assert (list(draft.sites), len(draft.zones), draft.partial) == (
        ["id", "name", "role", "lon", "lat"],
        0,
        (),
    )
    assert {("data",), ("fleet",)} < {problem.key for problem in draft.problems}
