"""Compiles a kernel in two stages, so that only what Python calls is made into machine code.

Left alone, numba optimises every function and emits its machine code, and does both again in each
function that calls it. Here a function is first lowered to a `Subroutine` of LLVM code, which is
all that a calling kernel needs. An `Executable` is a subroutine with a wrapper for Python,
optimised as a whole. This reaches into numba, whose version is therefore pinned.
"""

import copy
import gc
import itertools
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import llvmlite.binding as llvm
from numba import _dynfunc
from numba.core import compiler
from numba.core.bytecode import FunctionIdentity
from numba.core.codegen import JITCodeLibrary, JITCPUCodegen
from numba.core.environment import Environment, lookup_environment
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.core.targetconfig import ConfigStack

from gncd.jit.target import this_target


class _Codegen(JITCPUCodegen):  # type: ignore[misc]
    """Numba's own is for the very model of this CPU."""

    def _get_host_cpu_name(self) -> Any:
        return this_target()["cpu"]

    def _get_host_cpu_features(self) -> Any:
        return this_target()["features"]


CONTEXT = cpu_target.target_context
_CODEGEN = _Codegen("gncd")
_OPTIONS = {
    "nopython": True,
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


@dataclass(frozen=True, eq=False)
class Subroutine:
    """A function for one signature, with all that it calls."""

    signature: Any
    descriptor: Any
    bitcode: bytes
    environments: list[Any]  # numba's, which hold the Python objects that code refers to
    holds_addresses: bool  # which are good only in this process

    def library(self) -> Any:
        library = _Library(_CODEGEN, self.descriptor.qualname)
        library._final_module, library._finalized = llvm.parse_bitcode(self.bitcode), True
        return library


@dataclass(frozen=True, eq=False)
class Executable:
    signature: Any
    descriptor: Any
    object_code: bytes
    environments: list[Any]
    holds_addresses: bool
    imports: list[str]  # the symbols that it needs

    def load(self) -> Callable[..., Any]:
        rtsys.initialize(CONTEXT)
        if not all(map(llvm.address_of_symbol, self.imports)):
            CONTEXT.refresh()  # imports the rest of numba, which is slow
        engine, descriptor = _CODEGEN._engine._ee, self.descriptor
        engine.add_object_file(llvm.ObjectFileRef.from_data(self.object_code))
        engine.finalize_object()
        for environment in self.environments:
            _CODEGEN.set_env(environment.env_name, environment)
        function: Callable[..., Any] = _dynfunc.make_function(
            descriptor.lookup_module(),
            descriptor.qualname,
            "",
            engine.get_function_address(descriptor.llvm_cpython_wrapper_name),
            Environment.from_fndesc(descriptor),
            (self.environments,),  # kept alive
        )
        return function


def lower(function: Callable[..., Any], argument_types: tuple[Any, ...]) -> Subroutine:
    flags = cpu_target.options.parse_as_flags(compiler.Flags(), _OPTIONS)
    flags.no_compile = True
    library = _Library(_CODEGEN, function.__qualname__)
    with _compiling():
        result = compiler.compile_extra(
            cpu_target.typing_context, CONTEXT, function, argument_types, None, flags, {}, library
        )
    library.finalize()
    result.fndesc.typemap = result.fndesc.calltypes = None  # large, and no longer needed
    module = library._final_module
    return Subroutine(result.signature, result.fndesc, module.as_bitcode(), *_references(module))


def link(subroutine: Subroutine) -> Executable:
    """The interpreter lock is released while it runs."""
    descriptor = copy.copy(subroutine.descriptor)
    descriptor.env_name += ".wrapper"
    environment = Environment.from_fndesc(descriptor)
    library = _Library(_CODEGEN, descriptor.qualname)
    CONTEXT.refresh()
    context = CONTEXT.subtarget(enable_nrt=True, fndesc=descriptor, environment=environment)
    with _compiling(), context.push_code_library(library):
        context.create_cpython_wrapper(library, descriptor, environment, None, release_gil=True)
    library.add_linking_library(subroutine.library())
    library.add_linking_library(rtsys.library)
    library.finalize()
    module = library._final_module
    for function in module.functions:
        if function.name.startswith("_ZN") and function.linkage == llvm.Linkage.linkonce_odr:
            function.linkage = llvm.Linkage.internal
    library._optimize_final_module()
    imports = [
        value.name
        for value in (*module.functions, *module.global_variables)
        if value.is_declaration and not value.name.startswith("llvm.")
    ]
    object_code = _CODEGEN._tm.emit_object(module)
    return Executable(subroutine.signature, descriptor, object_code, *_references(module), imports)


def _references(module: Any) -> tuple[list[Any], bool]:
    """The environments that a module names, and whether it holds addresses."""
    names = [variable.name for variable in module.global_variables]
    environments = [found for name in names if (found := lookup_environment(name)) is not None]
    return environments, any(name.startswith("numba.dynamic.globals") for name in names)


class _Library(JITCodeLibrary):  # type: ignore[misc]
    """LLVM code that is only ever linked into other code."""

    def add_ir_module(self, module: Any) -> None:
        """It is only tidied, as it will be optimised in each executable."""
        if module.name != "cfunc_wrapper":
            parsed = llvm.parse_assembly(str(module))
            passes = llvm.create_new_module_pass_manager()
            passes.add_sroa_pass()
            passes.add_simplify_cfg_pass()
            passes.add_instruction_combine_pass()
            passes.add_simplify_cfg_pass()
            passes.add_refprune_pass()
            passes.run(parsed, _CODEGEN._pass_builder())
            self._final_module.link_in(parsed)

    def finalize(self) -> None:
        for library in dict.fromkeys(self._linking_libraries):
            self._final_module.link_in(library._get_module_for_linking(), preserve=True)
        for variable in self._final_module.global_variables:
            if variable.linkage == llvm.Linkage.common:  # an environment, which few functions use
                variable.linkage = llvm.Linkage.linkonce_any
        passes = llvm.create_new_module_pass_manager()
        passes.add_global_dead_code_eliminate_pass()
        passes.run(self._final_module, _CODEGEN._pass_builder())
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        """Numba would put an environment into machine code, of which there is none yet."""
        return SimpleNamespace(set_env=lambda *_: None)


@contextmanager
def _compiling() -> Iterator[None]:
    """Numba's own routines that Python cannot call, such as its `np.zeros`, become subroutines."""

    def create_library(name: str) -> Any:
        flags = ConfigStack.top_or_none()
        if flags is not None and flags.no_cpython_wrapper:
            return _Library(_CODEGEN, name)
        return JITCodeLibrary(numbas, name)

    numbas = CONTEXT.codegen()
    before = numbas.create_library, gc.get_threshold()
    numbas.create_library = create_library
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    # Symbols are told apart by a serial number, and those of other processes are linked with ours.
    FunctionIdentity._unique_ids = itertools.count(secrets.randbits(56))
    try:
        yield
    finally:
        numbas.create_library = before[0]
        gc.set_threshold(*before[1])
