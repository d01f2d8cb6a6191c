"""Servers to kill.

They are forks of one process that has loaded its kernels, so they start at once.
"""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from itertools import cycle, islice

from gncd.server.probe import is_serving

_WORKER = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
_PORTS = cycle(range(20000 + 500 * _WORKER, 20500 + 500 * _WORKER))


def free_address():
    """Of this worker's own ports. One that the system picks may go to another before it is used."""
    for port in islice(_PORTS, 500):
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return f"127.0.0.1:{port}"
    raise OSError("no port is free")


class ForkServer:
    """Its servers stop by themselves when it is closed."""

    def __init__(self):
        self._parent = subprocess.Popen(
            [sys.executable, __file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        self.pid = self._parent.pid

    def start(self, flags):
        print(json.dumps(flags), file=self._parent.stdin, flush=True)
        return int(self._parent.stdout.readline())

    def close(self):
        self._parent.communicate()


class Replica:
    def __init__(self, fork_server, *flags):
        self.address, self.metrics_address = free_address(), free_address()
        self._nursery, self._flags = (
            fork_server,
            [*flags, f"--listen={self.address}", f"--metrics={self.metrics_address}"],
        )
        self.pid = None
        self.restart()

    def signal(self, number):
        os.kill(self.pid, number)

    def restart(self):
        from helpers import eventually

        self.close()
        eventually(self._ports_are_free)
        self.pid = self._nursery.start(self._flags)
        eventually(lambda: is_serving(self.address))

    def close(self):
        if self.pid:
            self.signal(signal.SIGKILL)
        self.pid = None

    def _ports_are_free(self):
        with suppress(OSError):
            for address in (self.address, self.metrics_address):
                socket.create_server(("127.0.0.1", int(address.split(":")[1]))).close()
            return True
        return False


def serve_forks():
    """No child is waited for, so its id cannot pass to another process while a test holds it."""
    from gncd.server import cli, warm_up
    from gncd.stream.contracts import CONTRACTS

    warm_up.warm_up(CONTRACTS)
    lifeline, held = os.pipe()
    for line in sys.stdin:
        if pid := os.fork():
            print(pid, flush=True)
            continue
        os.close(held)
        os.dup2(lifeline, 0)
        try:
            cli.app([*json.loads(line), "--no-rehearse", "--stop-with-stdin"])
        finally:
            os._exit(0)


if __name__ == "__main__":
    serve_forks()
