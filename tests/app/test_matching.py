"""From the choices that a user makes for a table to the entries of `data.sites`, and back."""

import json

import pytest

from tests.scenario.helpers import SITES

LIST = """Code;Role;Region;Lat;Lon;Opening hours;Petrol (L/day)
A;Our depot;N;50,0;10,0;;
B;Dealer;N;50,1;10,1;24/7;900
C;Owned;N;50,2;10,2;ring first;
D;Dealer;S;50,3;10,3;;700
E;Prospect;N;50,4;10,4;;
"""


def match(app, kind="sites", name="list.csv", **body):
    answer = app.post("api/match", name=name, kind=kind, **body)
    assert answer.status == 200, answer.content
    return answer.json


def test_a_table_in_our_own_columns_needs_no_settings(app):
    app.put("list.csv", SITES.encode())
    seen = match(app)
    assert (seen["entries"], seen["count"], seen["problems"]) == ([{"file": "list.csv"}], 3, [])


def test_own_words_for_roles_become_an_entry_each_which_can_be_opened_again(app):
    app.put("list.csv", LIST.encode())
    choices = match(app)["choices"]
    assert [each["role"] for each in choices["roles"]] == ["terminal", "customer", "customer", "customer"]
    choices["roles"][3]["role"] = choices["matches"][5]["column"] = ""
    choices["filters"] = [{"heading": "Region", "values": ["N"]}]
    demand = {"column": "demand_t_per_day", "material": "Petrol", "unit": "l", "period": "day"}
    choices["fills"] = [demand | {"value": 500}]
    seen = match(app, choices=choices)
    assert [(each["where"], each["fill"], each["columns"]["open"]) for each in seen["entries"]] == [
        ({"Region": ["N"], "Role": ["Our depot"]}, {"role": "terminal"}, False),
        (
            {"Region": ["N"], "Role": ["Dealer", "Owned"]},
            {"demand_petrol_l_per_day": 500, "role": "customer"},
            False,
        ),
    ]
    assert [
        (row["id"], row["role"], row["demand_petrol_l_per_day"], row.get("open")) for row in seen["rows"]
    ] == [
        ("A", "terminal", "", None),
        ("B", "customer", "900", None),
        ("C", "customer", "500", None),
    ]
    assert match(app, entries=seen["entries"])["entries"] == seen["entries"]


def test_one_role_for_all_rows_filters_none(app):
    app.put("list.csv", LIST.replace("Our depot", "Dealer").encode())
    (entry,) = match(app)["entries"]
    assert (entry.get("where"), entry["fill"]) == (None, {"role": "customer"})


@pytest.mark.parametrize(
    ("kind", "table"),
    [("sites", "Yard,Type,x,y\nPort,terminal,10,50\n"), ("places", "Pupils,x,y\n300,10,50\n")],
)
def test_a_column_that_may_be_empty_need_not_be_there(app, kind, table):
    app.put("list.csv", table.encode())
    seen = match(app, kind)
    assert (seen["count"], seen["problems"], seen["unsettled"]) == (1, [], [])


def test_zones_without_hours_are_offered_as_always_closed(app):
    line = {"type": "LineString", "coordinates": [[10, 50], [10.1, 50]]}
    app.put(
        "ban.geojson",
        json.dumps({"type": "Feature", "properties": {"Nome": "Via"}, "geometry": line}).encode(),
    )
    (entry,) = match(app, "zones", "ban.geojson")["entries"]
    assert (entry["columns"], entry["fill"]) == ({"name": "Nome"}, {"closed": "24/7"})


def test_nothing_outside_the_folder_is_looked_into(app):
    (app.folder.parent / "beside.csv").write_text(SITES)
    for answer in (
        app.get("api/look", name="../beside.csv"),
        app.post("api/match", name="../beside.csv", kind="sites"),
        app.post("api/stations", roads="../beside.csv"),
    ):
        assert answer.status == 400 and "outside the application's folder" in answer.refusal
    (app.folder.parent / "beside.csv").unlink()
