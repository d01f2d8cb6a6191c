"""What the three commands share: one BLAS thread, and errors as a line and an exit status."""

import os
import sys
import warnings
from importlib import import_module

from gncd.errors import BadInput, Unreachable

REQUIREMENT_MISSED, BAD_INPUT, UNREACHABLE, INTERRUPTED = 1, 2, 3, 130


def run_command(name: str, module: str) -> None:
    """Run the `app` of a module, which is imported only after the environment is set."""
    # The matrices are small, so more threads only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")
    warnings.showwarning = lambda message, *_: print(f"Note: {message}", file=sys.stderr)
    if sys.argv[1:] == ["--version"]:
        from importlib.metadata import version

        print(name, version("gncd"))
        return
    try:
        import_module(module).app(prog_name=name)
    except KeyboardInterrupt:  # while it is imported, which takes seconds
        sys.exit(INTERRUPTED)
    except (BadInput, Unreachable) as error:
        print(f"{name}: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT if isinstance(error, BadInput) else UNREACHABLE)
    except MemoryError:
        print(
            f"{name}: there is not enough memory for this input; try a part of it", file=sys.stderr
        )
        sys.exit(BAD_INPUT)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        print(f"{name}: {where}{error.strerror or error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
