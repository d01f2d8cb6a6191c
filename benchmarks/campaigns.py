"""The two shipped campaigns: one on the local cluster, and one on a scheduler started apart."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from time import sleep

from benchmarks.timing import OUT, record

_RUNS = 200
_BIN = Path(sys.executable).parent
_LOOPBACK = "--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"


@contextmanager
def _separate_cluster() -> Iterator[str]:
    with ExitStack() as stack:

        def start(*words: str) -> subprocess.Popen[bytes]:
            process = stack.enter_context(
                subprocess.Popen([_BIN / "dask", *words, *_LOOPBACK], stderr=subprocess.DEVNULL)
            )
            stack.callback(process.terminate)
            return process

        file = Path(stack.enter_context(TemporaryDirectory())) / "scheduler.json"
        scheduler = start("scheduler", "--port=0", f"--scheduler-file={file}")
        while not (file.exists() and file.read_text().endswith("}")):
            if scheduler.poll() is not None:
                raise SystemExit("the dask scheduler did not start")
            sleep(0.2)
        address = json.loads(file.read_text())["address"]
        start("worker", address, "--nworkers=2", "--nthreads=1")
        yield address


def _fly(name: str, *flags: str) -> bool:
    out = OUT / f"{name}-campaign"
    shutil.rmtree(out, ignore_errors=True)
    done = subprocess.run(
        [_BIN / "gncsim", "campaign", name, f"--runs={_RUNS}", f"--out={out}", *flags]
    )
    if done.returncode > 1:
        raise SystemExit(done.returncode)
    found = json.loads((out / "summary.json").read_text())
    spread = {
        f"{key}_{metric}": value
        for metric, row in found["percentiles"].items()
        for key, value in row.items()
    }
    record(f"{name}-campaign", spread | {"passed": found["passed"]})
    return not done.returncode


if __name__ == "__main__":
    os.environ["DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED"] = "False"
    with _separate_cluster() as address:
        passed = _fly("uosat-12-sensors", f"--scheduler={address}")
    sys.exit(not (_fly("terrasar-x") and passed))
