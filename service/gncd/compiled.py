"""The decorator for compiled kernels, and where their machine code is cached."""

import hashlib
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def cache_directory() -> Path:
    if chosen := os.environ.get("GNCD_CACHE_DIR"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "gncd"  # noqa: PTH111


@cache
def _fingerprint(module_name: str) -> str:
    """A hash of a module and of the project modules whose kernels and constants it may use.

    numba checks only a kernel's own file, so it would keep running the old version of a kernel
    that was changed in another file.
    """
    module = sys.modules[module_name]
    digest = hashlib.sha256(Path(str(module.__file__)).read_bytes())
    used = {
        value.py_func.__module__ for value in vars(module).values() if hasattr(value, "py_func")
    }
    for name in sorted(used - {module_name}):
        digest.update(_fingerprint(name).encode())
    for shared in ("compiled.py", "lanes.py", "astro/constants.py", "astro/tableaus.py"):
        digest.update((Path(__file__).parent / shared).read_bytes())
    return digest.hexdigest()[:16]


def kernel(function: Function) -> Function:
    """Compile on first use. Arithmetic is strict IEEE, and the interpreter lock is released."""
    shared_setting = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_directory() / _fingerprint(function.__module__))
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    finally:
        numba.config.CACHE_DIR = shared_setting


def generic_kernel(function: Function) -> Function:
    """A kernel that takes another kernel as an argument.

    It is compiled into each kernel that calls it, for otherwise neither could be cached.
    """
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))
