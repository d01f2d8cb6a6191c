"""The decorator for compiled kernels."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from gncd.jit.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use. Arithmetic is strict IEEE, and the interpreter lock is released."""
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    compiled._cache = KernelCache(function)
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
