"""How soon the commands start: from the wheel, with nothing compiled, and to print their help."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

from benchmarks.timing import Result, side_by_side
from gncd.server.probe import is_serving

_ROOT = Path(__file__).resolve().parent.parent
_RELEASE = "782250c"
_ROUNDS = 9
_BARE_TYPER = """
import typer
app = typer.Typer(help="Two commands.", add_completion=False)
app.command("one")(lambda: None)
app.command("two")(lambda: None)
app()
"""


def _environment(**more: object) -> dict[str, str]:
    """With nothing that points at the checkout, or that sets a server up."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "GNCD_"))}
    return kept | {name: str(value) for name, value in more.items()}


def _run(*words: object) -> None:
    line = list(map(str, words))
    subprocess.run(line, env=_environment(), stdout=subprocess.DEVNULL, check=True)


def _timed(*words: object) -> Callable[[int], None]:
    return lambda _: _run(*words)


def _to_serving(*command: object, **variables: object) -> tuple[float, bool]:
    """The seconds on two cores, from an empty cache; and whether anything was compiled."""
    words = [*map(str, command), "--listen=127.0.0.1:0", "--stop-with-stdin"]
    cores = sorted(os.sched_getaffinity(0))[:2]
    with TemporaryDirectory() as cache:
        started, address = perf_counter(), ""
        with subprocess.Popen(
            words,
            stdin=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=_environment(GNCD_CACHE_DIR=cache, **variables),
        ) as server:
            assert server.stdin and server.stderr
            os.sched_setaffinity(server.pid, cores)
            for entry in map(json.loads, server.stderr):
                address = entry.get("address", address)
                if entry["event"] == "serving":
                    break
            if not is_serving(address):
                raise SystemExit(f"{' '.join(words)} did not serve")
            seconds = perf_counter() - started
            server.communicate()
        return seconds, any(path.is_file() for path in Path(cache).rglob("*"))


def _installed(scratch: Path) -> Path:
    """The commands of a new environment that has only the wheel."""
    subprocess.run([sys.executable, _ROOT / "scripts/build_wheel.py", scratch], check=True)
    _run(sys.executable, "-m", "venv", scratch / "env")
    pip = scratch / "env/bin/pip", "install", "--quiet", "--disable-pip-version-check"
    _run(*pip, "--constraint", _ROOT / "constraints.txt", *scratch.glob("*.whl"))
    return scratch / "env/bin"


def _from_the_wheel(commands: Path) -> Result:
    imports, ours, peers = _timed(commands / "python", "-c", "import numba, grpc"), [], []
    for _ in range(_ROUNDS):
        seconds, compiled = _to_serving(commands / "gncd")
        if compiled:
            raise SystemExit("start-wheel: the wheel lacks a kernel that the server needs")
        ours.append(seconds)
        peers += side_by_side(imports, count=1)[0]
    return Result("start-wheel", median(ours), median(peers), 1 / 6)


def _help(commands: Path) -> Iterator[Result]:
    names = "gncsim", "gncctl"
    calls = [_timed(commands / name, "--help") for name in names]
    bare = _timed(commands / "python", "-c", _BARE_TYPER, "--help")
    peer, *ours = map(median, side_by_side(bare, *calls, count=2 * _ROUNDS, block=1))
    for name, seconds in zip(names, ours, strict=True):
        yield Result(f"help-{name}", seconds, peer, 1 / 1.8)


def _cold(scratch: Path) -> Iterator[Result]:
    """Each compiles all that it warms up. We run before and after the release, as speeds drift."""
    archive = subprocess.run(
        ["git", "archive", _RELEASE, "service"], cwd=_ROOT, capture_output=True
    )
    if archive.returncode:
        print(f"start-cold is skipped: git does not have release {_RELEASE}", file=sys.stderr)
        return
    subprocess.run(["tar", "-x", "-C", scratch], input=archive.stdout, check=True)
    _run(sys.executable, "-m", "compileall", scratch / "service", _ROOT / "service")
    before, peer, after = (
        _to_serving(sys.executable, "-m", "gncd", PYTHONPATH=root / "service")[0]
        for root in (_ROOT, scratch, _ROOT)
    )
    yield Result("start-cold", (before + after) / 2, peer, 1 / 0.6)


def run() -> Iterator[Result]:
    with TemporaryDirectory() as scratch:
        commands = _installed(Path(scratch))
        yield _from_the_wheel(commands)
        yield from _help(commands)
        yield from _cold(Path(scratch))
