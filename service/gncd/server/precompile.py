"""`python -m gncd.server.precompile` fills the cache with the kernels that a server flies with."""

import os
import sys

from gncd.cli.entry_point import INTERRUPTED
from gncd.cli.progress import compiling_bar


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from gncd.jit.parallel import run_compiling
    from gncd.server.warm_up import nominal_jobs, warm_up_jobs
    from gncd.stream.contracts import CONTRACTS

    with compiling_bar() as progress:
        run_compiling(warm_up_jobs(CONTRACTS) + nominal_jobs(CONTRACTS), progress)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
