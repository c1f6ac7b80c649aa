"""Files appear whole or not at all, whatever happens to the process that writes them."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from hazmat_gis import _cache, _drafts

NAMES = ("a.csv", "b.csv", "run.json")
DYING = """
import os, pathlib, sys
from hazmat_gis import _drafts

out, left, rename = pathlib.Path(sys.argv[1]), int(sys.argv[2]), pathlib.Path.rename

def dying(source, target):
    global left
    if not left:
        os._exit(9)
    left -= 1
    return rename(source, target)

pathlib.Path.rename = dying
with _drafts.staged(out, dict.fromkeys, last="run.json") as draft:
    for name in ("a.csv", "b.csv", "run.json"):
        (draft / name).write_text("new")
"""


def write(out, text):
    def earlier(names):
        return {name: None for name in names if (out / name).exists()}

    with _drafts.staged(out, earlier, last="run.json") as draft:
        for name in NAMES:
            (draft / name).write_text(text)


def texts(folder):
    return {entry.name: entry.is_file() and entry.read_text() for entry in folder.iterdir()}


def die(out, renames):
    assert subprocess.run([sys.executable, "-c", DYING, out, str(renames)]).returncode == 9


@pytest.mark.parametrize(("renames", "survivor"), list(enumerate(["old"] * 4 + ["new"] * 3)))
def test_a_process_killed_at_any_step_leaves_one_whole_set(tmp_path, renames, survivor):
    write(tmp_path, "old")
    (tmp_path / "notes.txt").write_text("mine")
    die(tmp_path, renames)
    assert (tmp_path / "notes.txt").read_text() == "mine"
    assert (tmp_path / "run.json").exists() == (renames == 0)
    _drafts.clear_abandoned(tmp_path)
    assert texts(tmp_path) == dict.fromkeys(NAMES, survivor) | {"notes.txt": "mine"}


def test_the_next_writer_removes_an_abandoned_draft_and_spares_one_in_use(tmp_path):
    with _drafts.scratch_in(tmp_path) as busy:
        die(tmp_path / "first", 0)
        assert len(list(tmp_path.iterdir())) == 2
        write(tmp_path / "second", "new")
        assert set(tmp_path.iterdir()) == {busy.parent, tmp_path / "second"}
    assert list(texts(tmp_path)) == ["second"]


def test_the_cache_removes_abandoned_drafts_too(tmp_path, monkeypatch):
    monkeypatch.setenv("HAZMAT_GIS_CACHE", str(tmp_path))
    die(tmp_path / "entry", 0)
    _cache.store("kind", "key", 7)
    assert _cache.load("kind", "key") == 7
    assert [entry.suffix for entry in tmp_path.iterdir()] == [".hazmat-cache"]


def test_writers_of_one_folder_never_mix_their_files(tmp_path):
    with ThreadPoolExecutor(6) as threads:
        list(threads.map(write, [tmp_path / "out"] * 18, map(str, range(18))))
    found = texts(tmp_path / "out")
    assert set(found) == set(NAMES) and len(set(found.values())) == 1
    assert list(texts(tmp_path)) == ["out"]


def test_a_failure_leaves_no_new_folder(tmp_path):
    with pytest.raises(KeyboardInterrupt), _drafts.staged(tmp_path / "maps" / "city" / "run") as draft:
        (draft / "a.csv").touch()
        raise KeyboardInterrupt
    assert not texts(tmp_path)
