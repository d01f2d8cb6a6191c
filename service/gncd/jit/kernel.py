"""The decorator for compiled kernels, and where their machine code is cached."""

import hashlib
import os
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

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
    source = Path(str(sys.modules[module_name].__file__)).read_bytes()
    digest = hashlib.sha256(source)
    for name in re.findall(rb"(?m)^from ((?:gncd|gnc_sim)[\w.]+) import", source):
        if not name.startswith((b"gncd.v1", b"gncd.codec")):
            digest.update(_fingerprint(name.decode()).encode())
    return digest.hexdigest()[:16]


def kernel(function: Function) -> Function:
    """Compile on first use. Arithmetic is strict IEEE, and the interpreter lock is released."""
    shared_setting = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_directory() / _fingerprint(function.__module__))
    try:
        compiled = numba.njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)(
            function
        )
    finally:
        numba.config.CACHE_DIR = shared_setting
    # Left alone, numba compiles a kernel anew for each constant that another passes to it.
    template = compiled.get_call_template
    compiled.get_call_template = lambda args, kws: template(
        [*map(numba.types.unliteral, args)], kws
    )
    return cast(Function, compiled)


def generic_kernel(function: Function) -> Function:
    """A kernel that takes another kernel as an argument.

    It is compiled into each kernel that calls it, for otherwise neither could be cached.
    """
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))


def also_in_kernels(function: Function) -> Function:
    """Stays plain Python for Python callers, to whom calling a kernel would cost more than this."""
    return cast(Function, register_jitable(function))
