"""A server does not wait for the nominal steps to compile: without them it gives the same bits."""

from functools import partial

import structlog

from gncd.jit.parallel import compile_aside, runs_from_cache
from gncd.loop.nominal.flights import step_none


class NominalKernels:
    def __init__(self) -> None:
        self._compiled: dict[tuple[str, ...], bool] = {}

    def are_compiled(self, services: tuple[str, ...]) -> bool:
        """If not, the first to ask starts that."""
        if services not in self._compiled:
            job = partial(step_none, services)
            self._compiled[services] = runs_from_cache(job)
            if not self._compiled[services]:
                structlog.get_logger().info("compiling a nominal step", services=services)
                compile_aside(job, partial(self._finished, services))
        return self._compiled[services]

    def _finished(self, services: tuple[str, ...]) -> None:
        structlog.get_logger().info("compiled a nominal step", services=services)
        self._compiled[services] = True
