"""The decorator that compiles every kernel, with a cache that follows all of its sources."""

import hashlib
import inspect
import logging
import re
import sys
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

from numba import njit
from numba.extending import register_jitable

log = logging.getLogger(__name__)

_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*|.*)", re.MULTILINE)


def compiled(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """Compile with numba's `njit` and its `options`: `@compiled`, or `@compiled(nogil=True)`.

    A kernel's machine code holds the kernels that it calls and the constants that it reads, but
    numba checks only the kernel's own file, and pip leaves the cache in place on an upgrade. numba
    names a cache after the function, so the name is given a digest of all those sources.
    """
    if function is None:
        return partial(compiled, **options)
    options["no_cfunc_wrapper"] = True  # No kernel is passed to another as a value.
    function.__qualname__ += f"_{_digest_sources(Path(inspect.getfile(function)))}"
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:  # numba found no folder to write to.
        _note_missing_cache()
        return njit(**options)(function)


def inner(**options: Any) -> Any:
    """For a function that only kernels call. It compiles in a fraction of a kernel's time.

    It gets no code to unpack Python's objects, and no second version for a constant argument.
    """
    return register_jitable(no_cpython_wrapper=True, **options)


def awaits_compiling(kernel: Any) -> bool:
    """Whether the kernel has a folder for its machine code, and none there yet."""
    folder = kernel.stats.cache_path
    name = f"*.{kernel.py_func.__qualname__}-*.py{sys.version_info[0]}{sys.version_info[1]}*.nbi"
    return folder is not None and not any(Path(folder).glob(name))


@cache
def _note_missing_cache() -> None:
    log.info("Kernels are compiled in every run. Set NUMBA_CACHE_DIR to a folder to keep them.")


@cache
def _digest_sources(module: Path) -> str:
    """A digest of a module and of all that it imports from its package, directly or not."""
    sources = [module]
    for source in sources:
        sources.extend(found for found in _find_imports(source) if found not in sources)
    return hashlib.sha256("".join(map(_read, sources)).encode()).hexdigest()[:10]


def _find_imports(module: Path) -> Iterator[Path]:
    for dots, dotted, names in _RELATIVE_IMPORT.findall(_read(module)):
        origin = module.parents[len(dots) - 1].joinpath(*dotted.split("."))
        if origin.is_dir():
            stems = ["__init__", *re.findall(r"\w+", names)]
            yield from filter(Path.is_file, (origin / f"{stem}.py" for stem in stems))
        else:
            yield origin.with_suffix(".py")


@cache
def _read(module: Path) -> str:
    """The source, or nothing where there is none on disk, as in a zipped package."""
    return module.read_text(encoding="utf-8") if module.is_file() else ""
