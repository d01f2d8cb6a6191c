"""The compiler, its cache, the kernels that are shipped, and what the commands import."""

import json
import os
import pty
import subprocess
import sys
from functools import partial
from itertools import count
from pathlib import Path

import llvmlite.binding as llvm
import numba
import numpy as np
import pytest

from gncd.jit import cache, parallel, target
from gncd.jit.kernel import NotCached, kernel, only_cached

SOURCE = """
import numpy as np
from gncd.jit.kernel import kernel

@kernel
def doubled(x):
    if x < 0:
        raise ValueError("negative")
    return 2 * x

@kernel
def ramp(x):
    return doubled(x) * np.ones(3)

def job(x, note):
    ramp(x)
    with open(note, "a") as file:
        print(__import__("os").getpid(), file=file)
"""
_NUMBERS = count()


@pytest.fixture
def module(tmp_path, monkeypatch):
    """Of two kernels that have never been compiled."""
    name = f"kernels_{next(_NUMBERS)}"
    (tmp_path / f"{name}.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("GNCD_CACHE_DIR", str(tmp_path / "cache"))
    return __import__(name)


@pytest.fixture
def shipped(module, tmp_path, monkeypatch):
    """The folder of a package that carries `ramp`, for a user whose own cache is empty."""
    module.ramp(1.0)
    cache.ship(folder := tmp_path / "shipped")
    monkeypatch.setattr(cache, "SHIPPED", folder)
    monkeypatch.setattr(cache, "why_not_shipped", cache.why_not_shipped.__wrapped__)
    monkeypatch.setenv("GNCD_CACHE_DIR", str(tmp_path / "another cache"))
    return folder


def is_cached(function):
    """As a new process would find it."""
    try:
        with only_cached():
            assert kernel(function.py_func)(2.0).tolist() == [4, 4, 4]
    except NotCached:
        assert kernel(function.py_func)(2.0).tolist() == [4, 4, 4]
        return False
    return True


def test_only_what_python_calls_becomes_machine_code(module, tmp_path):
    assert module.ramp(1.5).tolist() == [3, 3, 3]
    assert [path.name[:4] for path in tmp_path.rglob("*.executable")] == ["ramp"]
    with pytest.raises(ValueError, match="negative"):
        module.ramp(-1.0)
    assert module.doubled(1.5) == 3


def test_a_user_s_own_numba_code_may_call_kernels_and_is_compiled_as_ever(module):
    ramp = module.ramp
    assert numba.njit(lambda x: ramp(x) + np.ones(3))(1.0).tolist() == [3, 3, 3]


def test_shipped_kernels_are_used_where_they_fit(module, shipped):
    assert cache.why_not_shipped() is None
    assert is_cached(module.ramp)


@pytest.mark.parametrize(
    ("part", "value"),
    [
        ("python", "cpython-310"),
        ("numba", "0.1.0"),
        ("numpy", "1.0"),
        ("system", "sparc-sun-solaris"),
        ("cpu", "sapphirerapids"),
        ("features", "+avx512f"),
    ],
)
def test_shipped_kernels_for_another_target_are_not_loaded(module, shipped, part, value):
    (shipped / "target.json").write_text(json.dumps(target.this_target() | {part: value}))
    assert value in cache.why_not_shipped()
    assert not is_cached(module.ramp)


def test_shipped_kernels_that_need_more_of_the_cpu_are_not_loaded(module, shipped, monkeypatch):
    (shipped / "target.json").write_text(json.dumps(target.this_target() | {"cpu": "x86-64-v3"}))
    older = dict(llvm.get_host_cpu_features(), avx2=False)
    monkeypatch.setattr(llvm, "get_host_cpu_features", lambda: older)
    assert "x86-64-v3" in cache.why_not_shipped()
    assert target.this_target()["cpu"] != "x86-64-v3"
    assert not is_cached(module.ramp)


@pytest.mark.parametrize("pattern", ["target.json", "*/*.executable"])
def test_damaged_shipped_files_are_not_loaded(module, shipped, pattern):
    for path in shipped.glob(pattern):
        path.write_bytes(path.read_bytes()[:-9])
    assert not is_cached(module.ramp)


def test_the_key_is_the_content_of_all_that_a_module_imports_and_not_its_path(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(cache, "_fingerprint", cache._fingerprint.__wrapped__)

    def key(folder, constants):
        sources = {"law": "from gnc_client import (\n    x,\n)", "gnc_client.x": constants}
        (tmp_path / folder).mkdir()
        for name, source in sources.items():
            monkeypatch.setitem(sys.modules, name, type(sys)(name))
            sys.modules[name].__file__ = tmp_path / folder / name
            Path(sys.modules[name].__file__).write_text(source)
        return cache._fingerprint("law")

    assert key("here", "GAIN = 1") == key("there", "GAIN = 1") != key("changed", "GAIN = 2")


def test_other_processes_compile_and_this_one_only_loads(module, tmp_path, monkeypatch):
    monkeypatch.setattr(parallel, "cpu_limit", lambda: 2)
    monkeypatch.setattr("gncd.jit.kernel.link", None)
    note, shown = tmp_path / "who", []
    jobs = [partial(module.job, x, note) for x in (1.0, 1, -1.0)]
    with pytest.raises(ValueError, match="negative"):  # as the job that failed there fails here
        parallel.run_compiling(jobs, lambda *progress: shown.append(progress))
    assert shown == [(0, 3), (1, 3), (2, 3)]
    assert note.read_text().split()[-2:] == [str(os.getpid())] * 2
    parallel.run_compiling(jobs[:2], lambda *_: pytest.fail("there is nothing to compile"))


def test_a_terminal_gets_a_bar_and_a_stop_does_not_wait_for_the_compiler(tmp_path):
    ours, theirs = pty.openpty()
    line = [sys.executable, "-m", "gncd", "--listen=127.0.0.1:0", "--stop-with-stdin"]
    variables = os.environ | {"GNCD_CACHE_DIR": str(tmp_path), "TERM": "xterm", "COLUMNS": "80"}
    with subprocess.Popen(line, stdin=subprocess.PIPE, stderr=theirs, env=variables) as server:
        os.close(theirs)
        shown = b""
        while b"Compiling kernels" not in shown:
            assert b'"serving"' not in shown
            shown += os.read(ours, 4096)
        server.communicate(timeout=20)
    os.close(ours)
    assert server.returncode == 0
    assert b'"event": "compiling"' in shown


@pytest.mark.parametrize("module", ["gnc_sim.cli", "gnc_client.cli", "gncd.__main__"])
def test_help_imports_no_numerics(module):
    code = f"import {module} as command; command.main()"
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-c", code, "--help"], capture_output=True, text=True
    )
    assert "Usage" in done.stdout
    assert "typer" in done.stderr and "numpy" not in done.stderr
