"""CasADi's solvers, set up for a run of problems that are much alike."""

import shutil
from contextlib import chdir
from tempfile import TemporaryDirectory
from typing import Any

import casadi

from gncd.arrays import Array


def nlp_solver(plugin: str, problem: dict[str, Any], compiled: bool, **options: Any) -> Any:
    """`compiled` has the derivatives turned into machine code, where there is a C compiler."""
    if compiled and shutil.which("gcc"):
        options |= {"jit": True, "compiler": "shell", "jit_cleanup": False}
        options["jit_options"] = {"flags": ["-O2", "-march=native"], "cleanup": False}
    with TemporaryDirectory() as scratch, chdir(scratch):
        return casadi.nlpsol(
            "peer",
            plugin,
            problem,
            {"print_time": False, "error_on_fail": True, "calc_lam_p": False} | options,
        )


def warm_ipopt(tolerance: float, barrier: float) -> dict[str, Any]:
    pushes = "bound_push", "mult_bound_push", "slack_bound_push"
    return {
        "print_level": 0,
        "sb": "yes",
        "tol": tolerance,
        "mu_init": barrier,
        "warm_start_init_point": "yes",
        **{f"warm_start_{push}": 1e-9 for push in pushes},
    }


class Buffered:
    """Calls a solver on arrays that stay in place, which spares CasADi's conversions."""

    def __init__(self, solver: Any, **inputs: Array) -> None:
        self._buffer, self.solve = solver.buffer()
        self.inputs = inputs
        self.outputs = {
            name: casadi.DM.zeros(solver.sparsity_out(name)).full().ravel()
            for name in ("x", "lam_x", "lam_g")
        }
        for name, array in inputs.items():
            self._buffer.set_arg(solver.index_in(name), array.data)
        for name, array in self.outputs.items():
            self._buffer.set_res(solver.index_out(name), array.data)

    def start_from_solution(self) -> None:
        for name, array in self.outputs.items():
            self.inputs[f"{name}0"][:] = array
