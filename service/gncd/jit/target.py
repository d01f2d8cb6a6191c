"""What machine code depends on besides its source, and so where it may run."""

import sys
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numba
import numpy as np
from numba.core import config

_V2 = {"cx16", "popcnt", "sahf", "sse3", "sse4.1", "sse4.2", "ssse3"}
_V3 = _V2 | {"avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave"}

# Kinds of CPU by LLVM's names, the fastest first, and the features that each must have.
_KINDS = {"x86-64-v3": _V3, "x86-64-v2": _V2, "generic": set[str]()}


def this_target() -> dict[str, Any]:
    """That of the code which this process compiles.

    It is for a kind of CPU and not for one model, so that it is the same code that is shipped.
    """
    return {
        "python": sys.implementation.cache_tag + sys.abiflags,
        "numba": numba.__version__,
        "llvmlite": llvmlite.__version__,
        "numpy": np.__version__,
        "options": [int(config.OPT), bool(config.BOUNDSCHECK), bool(config.USING_SVML)],
        "system": llvm.get_process_triple(),
        "features": config.CPU_FEATURES or "",
        "cpu": config.CPU_NAME or next(kind for kind in _KINDS if not _lacking(kind)),
    }


def misfit(built: dict[str, Any]) -> str | None:
    """Why code that was compiled for that target cannot be used here, if it cannot."""
    for part, ours in this_target().items():
        # Unless the user has named a CPU, code for any kind that this one belongs to will do.
        if built.get(part) != ours and (part != "cpu" or config.CPU_NAME):
            return f"they are for {part} {built.get(part)}, not {ours}"
    if (cpu := built.get("cpu")) not in _KINDS:
        return f"they are for {cpu}, and not for one of {', '.join(_KINDS)}"
    if lacking := _lacking(cpu):
        return f"they are for {cpu}, and this CPU lacks {', '.join(lacking)}"
    return None


def _lacking(kind: str) -> list[str]:
    try:
        present = llvm.get_host_cpu_features()
    except RuntimeError:  # LLVM cannot tell on this system
        present = {}
    return sorted(feature for feature in _KINDS[kind] if not present.get(feature))
