"""The one place where files become text, and where text becomes files."""

import codecs
import gzip
import os
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from gncd.errors import BadInput

MAX_BYTES = 2**30

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_text(path: Path, max_bytes: int = MAX_BYTES) -> str:
    """Unzipped, decoded, and with plain newlines and spaces."""
    data = _read_bytes(path, max_bytes)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:4]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise BadInput(
                str(path), f"is not valid {encoding} text; it may be cut short"
            ) from None
        # Numbers and keywords are ASCII in any code page, so only names can come out wrong.
        warnings.warn(f"{path} is not UTF-8; it is read as Windows-1252.", stacklevel=2)
        text = data.decode("cp1252", errors="replace")
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise BadInput(str(path), "is not a text file")
    if not text.strip():
        raise BadInput(str(path), "is empty")
    return (
        text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    )


def _read_bytes(path: Path, max_bytes: int) -> bytes:
    too_large = BadInput(str(path), f"holds more than {max_bytes // 2**20} MiB, which is the limit")
    try:
        if path.stat().st_size > max_bytes:
            raise too_large
        with path.open("rb") as file:
            source = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            pieces, size = [], 0
            while piece := source.read(2**24):
                pieces.append(piece)
                if (size := size + len(piece)) > max_bytes:
                    raise too_large
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise BadInput(str(path), "is a damaged or truncated gzip file") from None
    except OSError as error:
        raise BadInput(str(path), f"cannot be read: {error.strerror}") from None
    return b"".join(pieces)


def place(path: Path, line: int) -> str:
    return f"{path}, line {line}"


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """A text file that takes the place of `path` only once it is whole. A .gz is zipped."""
    opener: Any = gzip.open if path.suffix == ".gz" else open
    with drafting(path) as draft, opener(draft, "wt", encoding="utf-8", newline="\n") as file:
        yield file


@contextmanager
def drafting(path: Path) -> Iterator[Path]:
    """Where to write what is to take the place of `path`. A device is written directly."""
    if path.exists() and not path.is_file() and not path.is_dir():
        yield path
        return
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        draft.replace(target)
    except OSError as error:
        raise BadInput(str(path), f"cannot be written: {error.strerror}") from None
    finally:
        if draft.exists():
            draft.unlink()


def suffix_of(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix
