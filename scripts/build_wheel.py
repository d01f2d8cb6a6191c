"""Builds the wheel with its kernels compiled, into dist/ or the folder named.

They are for this Python, this numba and this kind of CPU; NUMBA_CPU_NAME chooses an older kind.
The checkout is left as it is.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = "service", "clients/python", "plant_sim"


def compile_kernels(source: Path) -> None:
    """Into a copy of the checkout. What the user's cache already has is not compiled again."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.path[:0] = [str(ROOT / folder) for folder in PACKAGES]
    from kernel_workloads import jobs

    from gncd.cli.progress import compiling_bar
    from gncd.jit import cache
    from gncd.jit.parallel import run_compiling
    from gncd.jit.target import misfit, this_target

    if why := misfit(this_target()):
        raise SystemExit(f"the kernels cannot be shipped: {why}")
    if not cache.can_save():
        raise SystemExit("the kernels' cache cannot be written; set GNCD_CACHE_DIR")
    with compiling_bar() as progress:
        run_compiling(jobs(), progress)
    cache.ship(source / cache.SHIPPED.relative_to(ROOT))


def build_wheel(out: Path) -> None:
    with TemporaryDirectory() as scratch:
        source, skipped = Path(scratch), shutil.ignore_patterns("__pycache__", "*.egg-info")
        for folder in PACKAGES:
            shutil.copytree(ROOT / folder, source / folder, ignore=skipped)
        for name in "pyproject.toml", "README.md", "NOTICE":
            shutil.copy(ROOT / name, source)
        compile_kernels(source)
        pip = sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--no-cache-dir"
        subprocess.run([*pip, "--wheel-dir", str(out), scratch], check=True)


if __name__ == "__main__":
    build_wheel(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "dist")
