"""Where compiled kernels are kept between runs: in the package, as shipped, and in a user's folder.

It takes the place of numba's own cache, which fails on a damaged file or a read-only folder, is
keyed by path, and checks only a kernel's own file for changes.
"""

import hashlib
import json
import os
import pickle
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from numba.core.serialize import dumps

from gncd.jit.compiler import Executable, Subroutine
from gncd.jit.target import misfit, this_target

SHIPPED = Path(__file__).parent / "shipped"
_TARGET_FILE = "target.json"
_DIGEST_BYTES = 32
_IMPORT = re.compile(rb"(?m)^from ((?:gncd|gnc_client|gnc_sim)[\w.]*) import (\([^)]*|.*)")
_ASKED_FOR: set[str] = set()  # the files that this process has looked for

Compiled = TypeVar("Compiled", Subroutine, Executable)


class KernelCache:
    """A file for each signature, which starts with its digest. One that fails is compiled again."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name, self._sources = function.__qualname__, _fingerprint(function.__module__)
        self._line = function.__code__.co_firstlineno

    def load(self, kind: type[Compiled], types: tuple[Any, ...]) -> Compiled | None:
        _ASKED_FOR.add(name := self._file_name(kind, types))
        for folder in (*_shipped_folders(), *_own_folders()):
            with suppress(OSError):
                data = (folder / name).read_bytes()
                if hashlib.sha256(data[_DIGEST_BYTES:]).digest() == data[:_DIGEST_BYTES]:
                    found: Compiled = pickle.loads(data[_DIGEST_BYTES:])
                    if found.signature.args == types:
                        return found
        return None

    def save(self, compiled: Compiled) -> Compiled:
        if compiled.holds_addresses:
            return compiled
        name, data = self._file_name(type(compiled), compiled.signature.args), dumps(compiled)
        for folder in _own_folders():
            draft = folder / f"{name}.{os.getpid()}"
            with suppress(OSError):
                draft.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(hashlib.sha256(data).digest() + data)
                draft.replace(folder / name)
                break
        return compiled

    def _file_name(self, kind: type, types: tuple[Any, ...]) -> str:
        key = _digest(f"{self._line} {types}".encode())
        return f"{self._sources}/{self._name}-{key}.{kind.__name__.lower()}"


def _own_folders() -> Iterator[Path]:
    """The user's; and for when that cannot be written, one in the temporary folder."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    chosen = Path(os.environ.get("GNCD_CACHE_DIR") or Path(home) / "gncd")
    yield chosen / _target_name()
    with suppress(OSError):
        if not os.access(chosen, os.W_OK):
            spare = Path(tempfile.gettempdir()) / f"gncd-kernels-{os.getuid()}"
            spare.mkdir(0o700, exist_ok=True)
            # Its files are run, so nobody else may have put them there.
            if (found := spare.lstat()).st_uid == os.getuid() and not found.st_mode & 0o022:
                yield spare / _target_name()


def ship(destination: Path) -> None:
    """Copies the executables that this process has used, to be a package's `SHIPPED`."""
    for path in (folder / name for folder in _own_folders() for name in _ASKED_FOR):
        if path.suffix == ".executable" and path.exists():
            (destination / path.parent.name).mkdir(parents=True, exist_ok=True)
            shutil.copy(path, destination / path.parent.name)
    (destination / _TARGET_FILE).write_text(json.dumps(this_target()))


def can_save() -> bool:
    for folder in _own_folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return True
    return False


@cache
def why_not_shipped() -> str | None:
    """None if this installation carries kernels, and they fit this machine."""
    try:
        reason = misfit(dict(json.loads((SHIPPED / _TARGET_FILE).read_bytes())))
    except FileNotFoundError:
        return "this installation carries no compiled kernels"
    except (OSError, ValueError, TypeError):
        reason = f"their {_TARGET_FILE} cannot be read"
    return reason and f"the shipped kernels are not used: {reason}"


def _shipped_folders() -> list[Path]:
    return [] if why_not_shipped() else [SHIPPED]


@cache
def _target_name() -> str:
    return f"{this_target()['cpu']}-{_digest(repr(this_target()).encode())}"


@cache
def _fingerprint(module_name: str) -> str:
    """A hash of a module and of the project modules whose kernels and constants it may use."""
    source = Path(str(sys.modules[module_name].__file__)).read_bytes()
    parts = [source]
    for origin, names in _IMPORT.findall(source):
        if not origin.startswith((b"gncd.v1", b"gncd.codec")):
            members = [origin + b"." + name for name in re.findall(rb"\w+", names)]
            modules = [name.decode() for name in (origin, *members)]
            parts += [_fingerprint(name).encode() for name in modules if name in sys.modules]
    return _digest(b"".join(parts))


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]
