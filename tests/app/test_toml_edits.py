import tomllib

import pytest

from hazmat_gis import InputError
from hazmat_gis._app.folder.paths import Folder
from hazmat_gis._app.folder.scenario_file import ScenarioFile
from hazmat_gis._app.folder.toml_edits import changed

TEXT = """\
# Our study.
format = 1
name = "Bay # 1"  # as in the tender

[data]
# From the port authority.
sites = "sites.xlsx"  # of March
sites_layer = "2024"  # the second sheet
roads = "roads.osm"

[materials.petrol]  # the main product
substance = "UN1203"

[fleet]
trip_cost = 10  # PLACEHOLDER: the fixed cost of one trip
fuel_price = 1.5  # PLACEHOLDER

[materials.lpg]
# Only in winter.
risk = 0.002
"""
COMMENTS = [
    *("# Our study.", "# as in the tender", "# From the port authority.", "# of March", "# the second sheet"),
    *("# the main product", "the fixed cost of one trip", "# Only in winter."),
]


def test_a_changed_value_changes_only_its_own_text():
    assert changed(TEXT, [(["data", "sites"], "new.csv")]) == TEXT.replace("sites.xlsx", "new.csv")


def test_a_value_that_the_user_sets_loses_its_mark():
    text = changed(TEXT, [(["fleet", "trip_cost"], 45), (["fleet", "fuel_price"], 1.5)])
    assert "trip_cost = 45  # the fixed cost of one trip\nfuel_price = 1.5\n" in text


@pytest.mark.parametrize(
    ("key", "value"),
    [
        (("data", "sites_layer"), None),
        (("materials", "lpg"), None),
        (("materials", "petrol"), {"risk": 1, "radius_m": 300}),
        (("materials", "liquid gas"), {"substance": "lpg", "outcomes": [{"share": 1, "deadly": [[50, 1]]}]}),
        (("materials", "petrol", "releases_per_km", "urban"), 1e-8),
        (("materials", "petrol", "explosive"), False),
        (("vehicles", "tanker", "shifts"), ["Mo-Fr 06:00-14:00"]),
        (("superposition", "petrol+lpg"), 0.3),
        (("currency",), 'E"UR\n[x]'),
        (("data", "sites"), [{"file": "a.csv", "columns": {"id": "No."}}, {"file": "b.csv"}]),
    ],
)
def test_any_change_keeps_every_comment_and_every_other_value(key, value):
    expected = table = tomllib.loads(TEXT)
    for part in key[:-1]:
        table = table.setdefault(part, {})
    table.pop(key[-1]) if value is None else table.update({key[-1]: value})
    text = changed(TEXT, [(key, value)])
    assert tomllib.loads(text) == expected
    assert [comment for comment in COMMENTS if text.count(comment) != 1] == []


def test_a_list_of_tables_is_written_as_blocks_and_can_become_a_name_again():
    text = changed(TEXT, [(["data", "sites"], [{"file": "a.csv"}, {"file": "b.csv"}])])
    text = changed(text, [(["data", "sites", "2", "where"], {"Town": ["A"]}), (["data", "zones"], "z.kml")])
    assert text.count("[[data.sites]]") == 2
    assert tomllib.loads(text)["data"]["sites"][1] == {"file": "b.csv", "where": {"Town": ["A"]}}
    text = changed(text, [(["data", "sites"], "own.csv")])
    assert tomllib.loads(text)["data"] == tomllib.loads(TEXT)["data"] | {"sites": "own.csv", "zones": "z.kml"}


def test_a_key_below_a_plain_value_is_refused():
    with pytest.raises(InputError, match=r"format\.x cannot be set"):
        changed(TEXT, [(["format", "x"], 1)])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_notepad_keeps_its_encoding_and_its_line_ends(tmp_path, encoding):
    def as_notepad(text):
        return text.replace("\n", "\r\n").encode(encoding)

    scenario = ScenarioFile(Folder(tmp_path), "scenario.toml", as_notepad(TEXT))
    assert scenario.changed([(["format"], 2)]).content == as_notepad(TEXT.replace("format = 1", "format = 2"))
