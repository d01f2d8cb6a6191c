"""Starts a coroutine with no task, which it needs only if it comes to wait.

Making and scheduling a task would cost a good part of a step. Python 3.12 has this built in.
"""

import types
from collections.abc import Awaitable, Coroutine, Generator
from typing import Any


def start(work: Coroutine[Any, Any, None]) -> Awaitable[None] | None:
    """Runs it up to its first wait, and gives the rest, if any. Until then it is part of the
    caller's task, so it must set no timeout.
    """
    try:
        return _rest(work, work.send(None))
    except StopIteration:
        return None


@types.coroutine
def _rest(work: Coroutine[Any, Any, None], awaited: Any) -> Generator[Any, None, None]:
    try:
        while True:
            try:
                yield awaited
            except BaseException as error:
                awaited = work.throw(error)
            else:
                awaited = work.send(None)
    except StopIteration:
        return
