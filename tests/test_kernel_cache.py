"""No run uses machine code that was compiled from other sources than today's."""

import ast
import os
import pkgutil
import shutil
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path

import pytest
from numba.core.dispatcher import Dispatcher

import hazmat_gis
from hazmat_gis import _kernel

PACKAGE = Path(hazmat_gis.__file__).parent
SMALL = {
    "_a/deep/outer.py": """
from hazmat_gis._b import (
    callee,
)
from hazmat_gis._kernel import kernel

@kernel
def total():
    return 100 + callee.part()
""",
    "_b/callee.py": """
from hazmat_gis._c import UNITS
from hazmat_gis._kernel import inner

@inner
def part():
    return 10 + UNITS
""",
    "_c/__init__.py": "from hazmat_gis._c.constants import UNITS\n",
    "_c/constants.py": "UNITS = 1\n",
    "_c/unrelated.py": "OTHER = 1\n",
}
RUN = """
from hazmat_gis._a.deep.outer import total
print(total(), "loaded" if total.stats.cache_hits else "compiled")
"""


class Installation:
    """A copy of the package's top modules, with small kernels in folders of their own."""

    def __init__(self, folder):
        self.folder, self.package, self.cache = folder, folder / "hazmat_gis", folder / "cache"
        self.package.mkdir()
        for module in PACKAGE.glob("*.py"):
            shutil.copy(module, self.package)
        for name, text in SMALL.items():
            (self.package / name).parent.mkdir(parents=True, exist_ok=True)
            (self.package / name).write_text(text)

    def edit(self, name, old, new):
        """The file keeps its size and date, as it may in an upgrade, so numba cannot notice."""
        file = self.package / name
        status = file.stat()
        file.write_text(file.read_text().replace(old, new))
        os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))

    def run(self, first=""):
        environment = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA_")}
        environment |= {"HAZMAT_GIS_CACHE": str(self.cache), "XDG_CACHE_HOME": str(self.folder / "home")}
        command = [sys.executable, "-B", "-c", first + RUN]
        done = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def make_read_only(self):
        """Permissions do not bind root, but nobody can make a folder where a file has its name."""
        for folder in [self.package, *filter(Path.is_dir, self.package.rglob("*"))]:
            (folder / "__pycache__").touch()


@pytest.fixture
def installed(tmp_path):
    return Installation(tmp_path)


def test_an_edit_to_a_kernel_a_callee_or_a_constant_in_any_folder_changes_the_next_result(installed):
    assert installed.run() == "111 compiled"
    installed.edit("_c/unrelated.py", "1", "2")
    assert installed.run() == "111 loaded"
    for name, old, new, result in (
        ("_a/deep/outer.py", "100", "200", 211),
        ("_b/callee.py", "10", "20", 221),
        ("_c/constants.py", "1", "2", 222),
    ):
        installed.edit(name, old, new)
        assert installed.run() == f"{result} compiled"


def test_a_read_only_installation_caches_under_the_same_key(installed):
    installed.make_read_only()
    assert [installed.run(), installed.run()] == ["111 compiled", "111 loaded"]
    installed.edit("_c/constants.py", "1", "2")
    assert installed.run() == "112 compiled"


def test_where_our_folders_cannot_be_written_numbas_own_is_not_used(installed):
    installed.make_read_only()
    installed.run()
    (own,) = installed.cache.glob("kernels-*/*")
    shutil.rmtree(own)
    own.touch()
    assert installed.run() == "111 compiled"
    assert not list(installed.folder.rglob("*.nb?"))


def test_a_source_that_changes_under_a_running_process_spoils_no_later_run(installed):
    edit = """
import pathlib, time, hazmat_gis._c
time.sleep(0.05)
pathlib.Path("hazmat_gis/_c/constants.py").write_text("UNITS = 2")
"""
    assert [installed.run(edit), installed.run()] == ["111 compiled", "112 compiled"]


def test_damaged_machine_code_and_a_full_disk_only_cost_time(installed):
    pytest.importorskip("resource")
    assert installed.run("from resource import *; setrlimit(RLIMIT_FSIZE, (100, 100))") == "111 compiled"
    installed.run()
    for index in installed.package.rglob("*.nbi"):
        index.write_bytes(index.read_bytes()[:30])
    assert [installed.run(), installed.run()] == ["111 compiled", "111 loaded"]


def test_machine_code_that_was_long_unused_is_deleted(tmp_path):
    stale, used, recent, new = (tmp_path / f"kernels-{letter * 16}" for letter in "abcd")
    for folder, days in ((stale, 8), (used, 8), (recent, 6), (tmp_path / "kernels-mine", 8)):
        folder.mkdir()
        os.utime(folder, (time.time() - days * 86_400,) * 2)
    _kernel._mark_used(used)
    _kernel._mark_used(new)
    assert set(tmp_path.iterdir()) == {used, recent, new, tmp_path / "kernels-mine"}


MODULES = {each.name for each in pkgutil.walk_packages([str(PACKAGE)], "hazmat_gis.")}


def tree_of(module):
    return ast.parse(Path(import_module(module).__file__).read_text(encoding="utf-8"))


def imported_by(module):
    """By Python's own parser: our modules that give this one a global name, in any form of import."""
    waiting, found = [tree_of(module)], set()
    for node in waiting:
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            found |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        elif not isinstance(node, ast.FunctionDef) and not for_type_checkers(node):
            waiting += ast.iter_child_nodes(node)
    return found & MODULES


def for_type_checkers(node):
    return isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"


def test_the_key_of_every_real_kernel_covers_all_that_it_can_use():
    compiled = [
        thing
        for module in sorted(MODULES)
        for thing in vars(import_module(module)).values()
        if isinstance(thing, Dispatcher)
    ]
    homes = {function.py_func.__module__ for function in compiled}
    assert {"_search", "_model", "_paths", "_risk", "_population"} <= {home.split(".")[1] for home in homes}
    keyed = {home: _kernel.keyed_modules(home) for home in homes}
    imports = {module: imported_by(module) for module in set().union(*keyed.values()) - {_kernel.__name__}}
    for home, modules in keyed.items():
        assert {home, _kernel.__name__} <= modules
        assert set().union(*(imports.get(module, ()) for module in modules)) <= modules, home
    for function in compiled:
        if folder := function.stats.cache_path:
            assert f"kernels-{_kernel._sources_digest(function.py_func.__module__)}" in Path(folder).parts
