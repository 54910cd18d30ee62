"""Compiled kernels, and the cache that makes compiling a one-off."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from platformdirs import user_cache_dir

F = TypeVar("F", bound=Callable[..., Any])

_APP = Path(__file__).parent.parent


def kernel(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL, so threads scale."""
    return _compiled(function, nogil=True, cache=True, _nrt=True)


def step(function: F) -> F:
    """Compile a function that only kernels call. Without a Python entry it compiles faster."""
    return _compiled(function, no_cpython_wrapper=True, _nrt=True)


def hot_step(function: F) -> F:
    """A step that allocates nothing. It skips reference counting, which can cost more than its work."""
    return _compiled(function, no_cpython_wrapper=True, _nrt=False, forceinline=True)


def long_step(function: F) -> F:
    """A hot step that is too long to paste into each caller."""
    return _compiled(function, no_cpython_wrapper=True, _nrt=False)


def view(function: F) -> F:
    """A one-line step that returns part of an array. It is pasted in, so hot steps can call it too."""
    return _compiled(function, inline="always")


def _compiled(function: F, **options: bool | str) -> F:
    parts = function.__module__.split(".")
    room = "/".join(parts[1:3] if parts[1] == "problems" else parts[1:2])
    # numba reads this when it decorates, so each problem can have a folder of its own.
    numba.config.CACHE_DIR = str(_cache_folder(room))
    compiled = numba.njit(function, error_model="numpy", no_cfunc_wrapper=True, **options)
    # Left alone, numba compiles a callee again for each constant that it is called with.
    template = compiled.get_call_template
    compiled.get_call_template = lambda args, keywords: template(
        tuple(map(numba.types.unliteral, args)), keywords
    )
    return cast(F, compiled)


@cache
def _cache_folder(room: str) -> Path:
    """Keyed on all kernel sources, because numba does not notice a changed callee in another file."""
    digest = hashlib.sha256(f"{numba.__version__} {sys.version}".encode())
    for path in sorted({*(_APP / room).rglob("*.py"), *(_APP / "engine").glob("*.py")}):
        source = path.read_bytes()
        if b"app.engine.jit" in source or (b"NamedTuple" in source and path.parent.name != "engine"):
            digest.update(source)
    return cache_root() / f"{Path(room).name}-{digest.hexdigest()[:16]}"


@cache
def cache_root() -> Path:
    """The first writable of QUAYPLAN_CACHE_DIR, the user's cache folder and a temporary one."""
    for folder in (os.environ.get("QUAYPLAN_CACHE_DIR"), user_cache_dir("quayplan")):
        if folder and _writable(Path(folder)):
            return Path(folder)
    # The cache holds code that gets run, so a guessable name in a shared folder will not do.
    os.environ["QUAYPLAN_CACHE_DIR"] = tempfile.mkdtemp(prefix="quayplan-")
    return Path(os.environ["QUAYPLAN_CACHE_DIR"])


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


class _FirstCompile(event.Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], None]) -> None:
        self._pending = [announce]

    def on_start(self, _: Any) -> None:
        if self._pending:
            self._pending.pop()()

    def on_end(self, _: Any) -> None:
        pass


@contextmanager
def announcing_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if anything in the block has to be compiled rather than loaded."""
    with event.install_listener("numba:compile", _FirstCompile(announce)):
        yield
