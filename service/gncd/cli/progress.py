"""A bar that shows how far the compiling of kernels has come."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def compiling_bar() -> Iterator[Callable[[int, int], None]]:
    """It is drawn only on a terminal, and only once it is told how much of how much is done."""
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TimeElapsedColumn

    columns = SpinnerColumn(), *Progress.get_default_columns()[:3], TimeElapsedColumn()
    console = Console(stderr=True, soft_wrap=True)  # so that a line of the log stays one line
    bar = Progress(*columns, console=console, transient=True, refresh_per_second=4)
    task = bar.add_task("Compiling kernels")

    def show(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        bar.start()

    try:
        yield show
    finally:
        if bar.live.is_started:
            bar.stop()
        bar.disable = True  # for the thread that compiles may go on
