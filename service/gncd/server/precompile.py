"""`python -m gncd.server.precompile` fills the cache with the kernels that a server warms up."""

import os
import sys

from gncd.cli.entry_point import INTERRUPTED
from gncd.cli.progress import compiling_bar


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from gncd.server.warm_up import warm_up
    from gncd.stream.contracts import CONTRACTS

    with compiling_bar() as progress:
        warm_up(CONTRACTS, progress)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
