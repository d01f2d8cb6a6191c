"""Starts a `gncd` of one's own on a free loopback port."""

import json
import os
import subprocess
import sys
import threading
from collections import deque
from typing import IO, Any, Self

from gncd.errors import Unreachable

_STOP_TIMEOUT_S = 15


class ServerProcess:
    """It stops on `close`, or by itself when this process dies. Only its flags set it up."""

    def __init__(self, *flags: str) -> None:
        command = [sys.executable, "-m", "gncd", "--listen", "127.0.0.1:0", "--stop-with-stdin"]
        self.process = subprocess.Popen(
            [*command, *flags],
            stdin=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            env={
                name: value
                for name, value in os.environ.items()
                if not name.startswith("GNCD_") or name == "GNCD_CACHE_DIR"
            },
        )
        self.log: deque[str] = deque(maxlen=1000)
        assert self.process.stderr is not None
        listening = self._wait_for_address(self.process.stderr)
        self.address: str = listening["address"]
        self.metrics_address: str | None = listening["metrics"]
        self.health_address: str | None = listening["health"]
        self._reader = threading.Thread(
            target=self._keep_log, args=[self.process.stderr], daemon=True
        )
        self._reader.start()

    def _wait_for_address(self, log: IO[str]) -> Any:
        for line in log:
            self.log.append(line)
            if line.startswith("{") and (entry := json.loads(line))["event"] == "listening":
                return entry
        self.process.communicate()
        raise Unreachable(
            f"gncd did not start: {self.log[-1].strip() if self.log else 'no output'}"
        )

    def _keep_log(self, log: IO[str]) -> None:
        with log:
            for line in log:
                self.log.append(line)

    def close(self) -> None:
        assert self.process.stdin is not None
        self.process.stdin.close()
        try:
            self.process.wait(_STOP_TIMEOUT_S)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self._reader.join()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
