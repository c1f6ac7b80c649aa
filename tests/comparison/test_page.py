"""The command, its folder and its page."""

import pandas as pd
import pytest

from hazmat_gis import InputError, compare
from tests.comparison.village import VILLAGE, solved, village
from tests.full_disk import room_for
from tests.maps.looking import cells, colour_at, look_at, popup_at, press
from tests.planned import command

HOSTILE = "=1 </script><img src=x onerror=alert(1)> {{x}} 广州"


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_the_command_prints_the_verdict_and_writes_the_folder(free, banned, tmp_path, monkeypatch, capsys):
    runs, out = [run.save(tmp_path / name) for run, name in ((free, "a"), (banned, "b"))], tmp_path / "out"
    code, said, _ = command(monkeypatch, capsys, "compare", *runs, "--out", out)
    assert (
        code == 0
        and compare(free, banned).verdict in said
        and "Inside Village it falls by 100%" in said
        and str(out / "compare.html") in said
    )
    figures = pd.read_csv(out / "compare-figures.csv", index_col="view")
    assert figures.residents_less_risk["cheapest"] == pytest.approx(4000, rel=1e-3)
    code, _, errors = command(monkeypatch, capsys, "compare", runs[0], out, "--out", tmp_path / "none")
    assert code == 2 and "not a run folder" in errors and not (tmp_path / "none").exists()


def test_no_file_of_the_users_is_lost(free, banned, tmp_path):
    found = compare(free, banned)
    (tmp_path / "notes.txt").write_text("mine")
    found.save(tmp_path)
    compare(banned, free).save(tmp_path)
    earlier = contents(tmp_path)
    assert earlier["notes.txt"] == b"mine" and b"lifting the ban" in earlier["compare.json"]
    with room_for(200_000), pytest.raises(InputError, match="cannot be written"):
        found.save(tmp_path)
    assert contents(tmp_path) == earlier
    (tmp_path / "compare-streets.csv").write_text("edited")
    with pytest.raises(InputError, match=r"holds compare-streets\.csv"):
        found.save(tmp_path)
    assert contents(tmp_path) == earlier | {"compare-streets.csv": b"edited"}


def test_the_page_shows_both_views_and_users_text_stays_text(tmp_path, visit):
    town = village(tmp_path / "town", high_street=HOSTILE)
    before = solved(town, name=HOSTILE, currency=HOSTILE)
    town.zone(VILLAGE, "24/7", HOSTILE, local_access=False)
    found = compare(before, solved(town, currency=HOSTILE))
    page = visit(found.save(tmp_path / "out"), 1366)
    assert page.inner_text("h1") == "Is the ban worth it?" and page.inner_text("#verdict") == found.verdict
    assert "falls for about 4,000 residents and rises for about 1,000" in page.inner_text("#shift")
    assert cells(page, "#streets [data-way=fall]") == [[HOSTILE, "4.00", "365", "0", "−365"]]
    assert cells(page, "#places [data-way=rise]") == [["Hamlet hospital", "hospital", "0", "365", "+365"]]
    assert cells(page, "#zones")[0][0] == HOSTILE and page.locator("#fronts circle:not(.chosen)").count() == 3
    look_at(page, (2000, 1000), 13)
    red, _, blue = bytes.fromhex(colour_at(page, "surface", (1800, 100))[1:])
    assert blue > red
    red, _, blue = bytes.fromhex(colour_at(page, "surface", (1800, 2100))[1:])
    assert red > blue
    assert HOSTILE in popup_at(page, (1700, 0))
    press(page, "Equal cost")
    assert "No resident's risk changes" in page.inner_text("#shift") and not cells(page, "#streets")
    assert colour_at(page, "surface", (1800, 100)) is None
    assert "'" + HOSTILE in set(pd.read_csv(tmp_path / "out" / "compare-streets.csv").name)
