"""Makes glibc give freed memory back to the system. With another C library it does nothing."""

import ctypes
from contextlib import suppress

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # of malloc.h
_MOST_SPARE_BYTES, _LEAST_MAPPED_BYTES = 2**20, 2**22
_LIBC = ctypes.CDLL(None)


def limit_spare_memory() -> None:
    """Bounds the free memory at the top of each thread's heap, which `trim` does not reach.

    Left alone, glibc raises that bound to twice the largest array freed so far, up to 64 MiB.
    """
    with suppress(AttributeError):
        _LIBC.mallopt(_M_TRIM_THRESHOLD, _MOST_SPARE_BYTES)
        _LIBC.mallopt(_M_MMAP_THRESHOLD, _LEAST_MAPPED_BYTES)


def share_one_heap() -> None:
    """Among the threads that start from now on. Each would otherwise keep its own spare memory."""
    with suppress(AttributeError):
        _LIBC.mallopt(_M_ARENA_MAX, 1)


def trim() -> None:
    """Gives back the free pages that lie between blocks in use."""
    with suppress(AttributeError):
        _LIBC.malloc_trim(0)
