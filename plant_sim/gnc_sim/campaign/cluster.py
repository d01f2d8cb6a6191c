"""Flies a campaign's runs on dask.distributed."""

import logging
import warnings
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any

import dask.config
import distributed

from gnc_sim.campaign.runs import Campaign, Outcome
from gncd.cli.container import cpu_limit
from gncd.errors import BadInput, Unreachable
from gncd.stream.transport import split_address

_MOST_WAITING = 1000  # runs that the scheduler holds at once
_CONNECT_TIMEOUT_S = 10
_LEAVE_CTRL_C_TO_THE_COMMAND = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)"
_DEATHS_BORNE = 10  # of the workers that had one run


@contextmanager
def local_cluster(workers: int) -> Iterator[Any]:
    """On loopback. Each worker is a process with one thread, and no profiler to slow it."""
    with (
        dask.config.set({"distributed.worker.profile.enabled": False}),
        distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={
                "dashboard_address": "127.0.0.1:0",
                "allowed_failures": _DEATHS_BORNE,
            },
            preload=[_LEAVE_CTRL_C_TO_THE_COMMAND],
            silence_logs=logging.CRITICAL,
        ) as cluster,
    ):
        yield cluster


def flown(
    campaign: Campaign, numbers: Sequence[int], scheduler: str | None, workers: int | None
) -> Generator[Outcome, None, None]:
    """As they end. The scheduler gives the runs of a worker that dies to the others."""
    with ExitStack() as stack:
        cluster = scheduler or stack.enter_context(
            local_cluster(workers or min(cpu_limit(), len(numbers)))
        )
        client, left = stack.enter_context(_connect(cluster)), iter(numbers)
        if not client.nthreads():
            warnings.warn(
                f"the scheduler at {scheduler} has no workers yet, so the runs wait", stacklevel=1
            )
        waiting = distributed.as_completed(
            client.map(campaign.fly, list(islice(left, _MOST_WAITING)), pure=False),
            loop=client.loop,
        )
        try:
            for future in waiting:
                yield future.result()
                waiting.update(
                    [client.submit(campaign.fly, number, pure=False) for number in islice(left, 1)]
                )
        except (CancelledError, distributed.KilledWorker) as error:
            raise Unreachable(
                f"the cluster failed, and the same command goes on from here: {error}"
            ) from None


def _connect(cluster: Any) -> Any:
    if isinstance(cluster, str):
        split_address(cluster, "--scheduler")
        if cluster.rpartition("://")[0] not in ("", "tcp", "tls"):
            raise BadInput("--scheduler", f"'{cluster}' is neither tcp:// nor tls://")
    try:
        return distributed.Client(cluster, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, TypeError) as error:
        raise Unreachable(f"cannot reach the scheduler at {cluster}: {error}") from None
