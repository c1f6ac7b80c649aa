"""How hot loops are compiled and cached."""

import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from hazmat_gis import _cache
from hazmat_gis._progress import COMPILING, Listener

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent
_IMPORT = re.compile(r"^(?:from|import) (hazmat_gis[\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)

wide = cast(Callable[[Any], int], np.int64)
"""Numba compiles a function anew for each width of integer and each literal that it is called with."""


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It may not allocate, so callers hand it its arrays.

    Doing without numba's reference counting halves both the time to compile and the time of small calls.
    """
    root = _cache_root()
    if root is None:
        return cast(Function, _compile(function, nogil=True))
    config: Any = numba.config
    usual = config.CACHE_DIR
    config.CACHE_DIR = str(root / f"kernels-{_sources_digest(function.__module__)}")
    try:
        return cast(Function, _compile(function, cache=True, nogil=True))
    finally:
        config.CACHE_DIR = usual


def inner(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, _compile(function, no_cpython_wrapper=True))


@contextmanager
def announcing_compilation(listener: Listener | None) -> Iterator[None]:
    """Tell the listener, once, if a kernel has to be compiled."""

    class Announcer(event.Listener):
        waiting = listener

        def on_start(self, _: object) -> None:
            if tell := Announcer.waiting:
                Announcer.waiting = None
                tell(COMPILING, 0.0)

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield


def _compile(function: Callable[..., Any], **options: bool) -> object:
    flags: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy", **options}
    return numba.jit(**flags)(function)


@cache
def _cache_root() -> Path | None:
    """The first folder that can be written. Left to itself, numba would fall back to one without our key."""
    config: Any = numba.config
    for folder in (Path(config.CACHE_DIR or _PACKAGE / "__pycache__"), _cache.folder()):
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=folder):
                return folder
    return None


@cache
def _sources_digest(module: str) -> str:
    """Numba misses changes to a callee or a constant in another file, so the key covers all imports."""
    seen, waiting = set[str](), {module}
    while waiting:
        seen |= waiting
        waiting = {name for each in waiting for name in _imports(each)} - seen
    return _cache.digest(numba.__version__, *(_source(name) for name in sorted(seen)))[:16]


@cache
def _imports(module: str) -> list[str]:
    """Our modules that a module imports. A name that proves to be no module has no source."""
    found = []
    for package, names in _IMPORT.findall(_source(module)):
        found += [package, *(f"{package}.{name}" for name in re.findall(r"\w+", names))]
    return [name for name in found if name != "hazmat_gis"]


@cache
def _source(module: str) -> str:
    path = _PACKAGE.parent.joinpath(*module.split("."))
    for file in (path.with_suffix(".py"), path / "__init__.py"):
        if file.is_file():
            return file.read_text(encoding="utf-8")
    return ""
