"""The decorator for compiled kernels."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler import compile_result
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.typing import make_concrete_template
from numba.extending import register_jitable

from gncd.jit.cache import KernelCache
from gncd.jit.compiler import CONTEXT, Executable, Subroutine, link, lower

Function = TypeVar("Function", bound=Callable[..., Any])
Types = tuple[Any, ...]

_MAY_COMPILE = ContextVar("may_compile", default=True)


def kernel(function: Function) -> Function:
    """Compile on first use. Arithmetic is strict IEEE, and the interpreter lock is released."""
    return cast(Function, _Kernel(function))


def generic_kernel(function: Function) -> Function:
    """A kernel that takes another kernel as an argument.

    It is compiled into each kernel that calls it, for otherwise neither could be cached.
    """
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))


def also_in_kernels(function: Function) -> Function:
    """Stays plain Python for Python callers, to whom calling a kernel would cost more than this."""
    return cast(Function, register_jitable(function))


class NotCached(BaseException):
    """It is no Exception, so that no fall-back takes it for a failure and carries on."""


@contextmanager
def only_cached() -> Iterator[None]:
    """On this thread, a kernel that would have to be compiled raises NotCached."""
    before = _MAY_COMPILE.set(False)
    try:
        yield
    finally:
        _MAY_COMPILE.reset(before)


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    """Numba's dispatcher, with our compiler and our cache behind it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, targetoptions={"nopython": True})
        self._stored = KernelCache(function)
        self._subroutines: dict[Types, Subroutine] = {}

    def compile(self, types: Types) -> Any:
        """For a call from Python."""
        with global_compiler_lock:
            if types not in self.overloads:
                executable = self._stored.load(Executable, types) or self._linked(types)
                self.add_overload(
                    compile_result(
                        signature=executable.signature,
                        entry_point=executable.load(),
                        objectmode=False,
                    )
                )
            return self.overloads[types].entry_point

    def get_call_template(self, types: Types, keywords: dict[str, Any]) -> Any:
        """For a call from another kernel. Numba would compile anew for each constant passed."""
        parameters, types = self.fold_argument_types([*map(numba.types.unliteral, types)], keywords)
        name, signature = self.py_func.__name__, self._subroutine(tuple(types)).signature
        return make_concrete_template(name, name, [signature]), parameters, types, {}

    def get_overload(self, signature: Any) -> Subroutine:
        """The key by which numba finds what the other kernel is to call."""
        return self._subroutines[tuple(getattr(signature, "args", signature))]

    def _linked(self, types: Types) -> Executable:
        if not _MAY_COMPILE.get():
            raise NotCached
        return self._stored.save(link(self._subroutine(types)))

    def _subroutine(self, types: Types) -> Subroutine:
        if types not in self._subroutines:
            found = self._stored.load(Subroutine, types)
            with self._compiling_counter:  # by which numba knows a recursion
                found = found or self._stored.save(lower(self.py_func, types))
            CONTEXT.insert_user_function(found, found.descriptor, [found.library()])
            self._subroutines[types] = found
        return self._subroutines[types]
