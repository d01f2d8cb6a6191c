"""Where the kernels' machine code is kept between runs.

It takes the place of numba's own cache, which fails on a damaged file or a read-only folder, and
which checks only a kernel's own file for changes.
"""

import hashlib
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

_DIGEST_BYTES = 32


def _folders() -> Iterator[Path]:
    """The user's; and for when that cannot be written, one in the temporary folder."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    chosen = Path(os.environ.get("GNCD_CACHE_DIR") or Path(home) / "gncd")
    yield chosen
    with suppress(OSError):
        if not os.access(chosen, os.W_OK):
            spare = Path(tempfile.gettempdir()) / f"gncd-kernels-{os.getuid()}"
            spare.mkdir(0o700, exist_ok=True)
            # Its files are run, so nobody else may have put them there.
            if (found := spare.lstat()).st_uid == os.getuid() and not found.st_mode & 0o022:
                yield spare


@cache
def _fingerprint(module_name: str) -> str:
    """A hash of a module and of the project modules whose kernels and constants it may use."""
    source = Path(str(sys.modules[module_name].__file__)).read_bytes()
    digest = hashlib.sha256(source)
    for name in re.findall(rb"(?m)^from ((?:gncd|gnc_sim)[\w.]+) import", source):
        if not name.startswith((b"gncd.v1", b"gncd.codec")):
            digest.update(_fingerprint(name.decode()).encode())
    return digest.hexdigest()[:16]


class KernelCache(NullCache):  # type: ignore[misc]
    """A file for each signature, which starts with its digest. One that fails is compiled again."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name, self._sources = function.__qualname__, _fingerprint(function.__module__)
        self._line = function.__code__.co_firstlineno

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        name = self._file_name(signature, context.codegen())
        for folder in _folders():
            with suppress(OSError):
                data = (folder / name).read_bytes()
                if hashlib.sha256(data[_DIGEST_BYTES:]).digest() == data[:_DIGEST_BYTES]:
                    stored_signature, parts = pickle.loads(data[_DIGEST_BYTES:])
                    if stored_signature == signature:
                        return CompileResult._rebuild(context, *parts)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses, which hold only in this process
            return
        name = self._file_name(signature, compiled.codegen)
        data = dumps((signature, compiled._reduce()))
        for folder in _folders():
            draft = folder / f"{name}.{os.getpid()}"
            with suppress(OSError):
                draft.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(hashlib.sha256(data).digest() + data)
                draft.replace(folder / name)
                return

    def _file_name(self, signature: Any, codegen: Any) -> str:
        build = sys.implementation.cache_tag, numba.__version__, codegen.magic_tuple()
        key = hashlib.sha256(repr((self._line, str(signature), build)).encode()).hexdigest()[:16]
        return f"{self._sources}/{self._name}-{key}.kernel"
