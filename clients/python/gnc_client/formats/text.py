"""The one place where files become text, and where text becomes files."""

import codecs
import gzip
import os
import re
import tempfile
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TextIO

from gncd.errors import BadInput

MAX_BYTES = 2**30
MAX_WHOLE_BYTES = 2**27  # of a format that is read in one piece

_CHUNK = 2**20
_DAMAGED = "is a damaged or truncated gzip file"
_HEAD_CHARACTERS, _TAIL_CHARACTERS = 2**16, 2**12
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_OTHER_ARCHIVES = {b"PK\3\4": "zip or Excel", b"\x1f\x9d": ".Z", b"BZh": "bzip2", b"\xfd7z": "xz"}


class TextFile:
    """Unzipped, decoded, and with plain newlines and spaces; read a piece at a time.

    Opening it reads it through once, so that a file that is too large, or is no text, is refused
    before any of it is kept. `notes` gathers what its readers have to tell the user. With
    `salvage`, a gzip file that is cut short gives what it has, and sets `truncated`.
    """

    def __init__(self, path: Path, max_bytes: int = MAX_BYTES, salvage: bool = False) -> None:
        self._source, self._salvage, self.truncated = path, salvage, False
        self.path, self.notes, self._max_bytes = path, list[str](), max_bytes
        self._spool: IO[bytes] | None = None  # of a pipe, which can be read only once
        self._encoding, self.size = "utf-8", 0
        self.head = self._tail = ""
        self._survey()

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def error(self, line: int | None, cause: str) -> BadInput:
        return BadInput(place(self.path, line) if line else str(self.path), cause)

    def standing_for(self, original: "TextFile") -> "TextFile":
        """Makes an unpacked copy speak under the name of the file that the user gave."""
        self.path, self.notes = original.path, original.notes
        return self

    def require_whole(self) -> None:
        if self.truncated:
            raise self.error(None, _DAMAGED)

    def chunks(self) -> Iterator[str]:
        errors = "replace" if self._encoding == "cp1252" else "strict"
        decoder, held = codecs.getincrementaldecoder(self._encoding)(errors), ""
        for data in self._bytes():
            text = held + decoder.decode(data)
            end = max(len(text.rstrip("\r")), len(text) - 2)  # a line's end may span two pieces
            held = text[end:]
            yield _plain(text[:end])
        yield _plain(held + decoder.decode(b"", True))

    def lines(self) -> Iterator[tuple[int, str]]:
        """Those that are not blank, each with its number."""
        number, rest = 1, ""
        for chunk in self.chunks():
            if len(rest) > _CHUNK:
                raise self.error(number, f"is longer than {_CHUNK} characters")
            if chunk.isspace() and not rest.strip():
                number, rest = number + chunk.count("\n"), ""
                continue
            *whole, rest = (rest + chunk).split("\n")
            for k, line in enumerate(whole, number):
                if line and not line.isspace():
                    yield k, line
            number += len(whole)
        if rest.strip():
            yield number, rest

    def text(self) -> str:
        if self.size > MAX_WHOLE_BYTES:
            raise self._too_large(MAX_WHOLE_BYTES)
        return "".join(self.chunks())

    @property
    def ends_inside_a_number(self) -> bool:
        """With no last newline, and with fewer decimals than the lines above all end in."""
        mark = r"\." if "." in self._tail else ","
        ends = [re.search(rf"\d{mark}(\d*)$|$", line) for line in self._tail.split("\n")[-4:]]
        *above, last = (len(end[1] or "") if end else 0 for end in ends)
        unfinished = self._tail[-1:] in tuple("0123456789.")
        return unfinished and len(above) == 3 and len(set(above)) == 1 and last < above[0]

    @property
    def ends_inside_a_line(self) -> bool:
        return not self._tail.rstrip(" ").endswith("\n")

    def _survey(self) -> None:
        for data in self._bytes():
            if not self.size:
                self._encoding = self._encoding_of(data)
            if (size := self.size + len(data)) > self._max_bytes:
                raise self._too_large(self._max_bytes)
            self.size = size
        try:
            self._read_through()
        except UnicodeError:
            if self._encoding != "utf-8":
                cause = f"is not valid {self._encoding} text; it may be cut short"
                raise self.error(None, cause) from None
            # Numbers and keywords are ASCII in any code page, so only names can come out wrong.
            warnings.warn(f"{self.path} is not UTF-8; it is read as Windows-1252.", stacklevel=2)
            self._encoding = "cp1252"
            self._read_through()
        if not self.head:
            raise self.error(None, "is empty")

    def _read_through(self) -> None:
        self.head = self._tail = ""
        for chunk in self.chunks():
            if "\0" in chunk:
                raise self.error(None, "is not a text file")
            if len(self.head) < _HEAD_CHARACTERS:
                self.head = (self.head + chunk).lstrip()[:_HEAD_CHARACTERS]
            self._tail = (self._tail + chunk[-_TAIL_CHARACTERS:])[-_TAIL_CHARACTERS:]

    def _encoding_of(self, start: bytes) -> str:
        for mark, kind in _OTHER_ARCHIVES.items():
            if start.startswith(mark):
                raise self.error(None, f"is a {kind} file; unpack it, or save it as text")
        if marked := next((name for mark, name in _MARKS if start.startswith(mark)), None):
            return marked
        if b"\0" in start[:4]:
            return "utf-16-be" if start[0] == 0 else "utf-16-le"
        return "utf-8"

    def _bytes(self) -> Iterator[bytes]:
        try:
            with self._opened() as file:
                zipped = file.read(2) == b"\x1f\x8b"
                file.seek(0)
                read = gzip.GzipFile(fileobj=file).read1 if zipped else file.read
                while data := read(_CHUNK):
                    yield data
        except EOFError:
            if not (self._salvage and self.size):
                raise self.error(None, _DAMAGED) from None
            self.truncated = True
        except (gzip.BadGzipFile, zlib.error):
            raise self.error(None, _DAMAGED) from None
        except OSError as error:
            raise self.error(None, f"cannot be read: {error.strerror}") from None

    def _opened(self) -> IO[bytes]:
        if self._spool is None:
            if self._source.stat().st_size > self._max_bytes:
                raise self._too_large(self._max_bytes)
            if self._source.is_file():
                return self._source.open("rb")
            self._spool = tempfile.NamedTemporaryFile()  # noqa: SIM115
            with self._source.open("rb") as pipe:
                while self._spool.tell() <= self._max_bytes and (data := pipe.read(_CHUNK)):
                    self._spool.write(data)
            self._spool.flush()
        return Path(self._spool.name).open("rb")

    def _too_large(self, limit: int) -> BadInput:
        return self.error(None, f"holds more than {limit // 2**20} MiB, which is the limit")


def _plain(text: str) -> str:
    text = text.rstrip("\x1a\0").replace("\ufeff", "").replace("\xa0", " ")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path, max_bytes: int = MAX_WHOLE_BYTES) -> str:
    return TextFile(path, max_bytes).text()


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
