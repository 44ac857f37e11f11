"""Reading and writing whole files, with errors that a user can act on."""

import codecs
import os
import re
import secrets
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from simat_gui.core.model.messages import InputError, Note, located

GZIP_SIGNATURE = b"\x1f\x8b"
MAX_POINTS = 500_000_000
MAX_RUN_BYTES = 4 << 30
MAX_LIBRARY_BYTES = 1 << 30
MAX_TABLE_BYTES = 20 << 20


@contextmanager
def opened(path: Path, limit: int) -> Iterator[BinaryIO]:
    """A file that is neither empty nor over the limit."""
    try:
        if path.is_dir():
            raise InputError(path, "is a folder, and a file is needed here")
        if (size := path.stat().st_size) > limit:
            raise InputError(path, f"is {size >> 20:,} MB; the limit is {limit >> 20:,} MB")
        if not size:
            raise InputError(path, "is empty")
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(path, f"cannot be read: {error.strerror}") from error


def read_bytes(path: Path, limit: int) -> bytes:
    with opened(path, limit) as file:
        return file.read()


def read_start(path: Path, size: int = 8192) -> bytes:
    """The first bytes of a file, to tell what kind it is."""
    try:
        with path.open("rb") as file:
            return file.read(size)
    except OSError as error:
        raise InputError(path, f"cannot be read: {error.strerror}") from error


def start_text(path: Path) -> str:
    return as_text(read_start(path))


def as_text(start: bytes) -> str:
    """The first bytes of a file as text, unpacked if need be; good enough to tell its kind."""
    if start.startswith(GZIP_SIGNATURE):
        try:
            start = zlib.decompressobj(wbits=31).decompress(start[:8192], 8192)
        except zlib.error:
            return ""
    text = start[:8192].decode(marked_encoding(start) or "utf-8-sig", errors="ignore")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def folder_contents(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise InputError(folder, f"cannot be read: {error.strerror}") from error


def marked_encoding(data: bytes) -> str | None:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    start = data[:200]
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if start[high::2].count(0) > len(start) * 0.4 and 0 not in start[low::2]:
            return encoding
    return None


def decode_text(data: bytes, path: Path, notes: list[Note], encoding: str | None = None) -> str:
    """Text with plain line ends. An encoding that has to be assumed is noted."""
    encoding = encoding or marked_encoding(data)
    if encoding is None and b"\0" in data.rstrip(b"\0"):
        raise InputError(path, "is not a text file")
    try:
        text = data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(path, f"is damaged {encoding} text", f"byte {error.start}") from error
        page, words = _code_page(data)
        text = data.decode(page, errors="replace")
        line = data.count(b"\n", 0, error.start) + 1
        cause = f"not UTF-8, so read as {words}; check names with special letters"
        notes.append(Note(located(path, cause, f"line {line}")))
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\u00a0", " ").replace("\ufeff", "").rstrip("\x1a\0")


def _code_page(data: bytes) -> tuple[str, str]:
    """Western text has its accents one at a time; whole words of high bytes are another script."""
    sample = data[: 1 << 20].decode("utf-8", errors="replace")
    if len(re.findall("[\u00a0-\u024f]", sample)) > 2 * sample.count("\ufffd"):
        return "utf-8", "UTF-8 with its bad bytes marked"
    if re.search(rb"[\x80-\xff]{4}", data):
        from charset_normalizer import from_bytes

        lines = b"\n".join(re.findall(rb".*[\x80-\xff].*", data[: 1 << 20])[:500])
        if best := from_bytes(lines, cp_isolation=["cp1251", "gbk", "cp932"]).best():
            return best.encoding, f"code page {best.encoding}"
    return "cp1252", "Western European (Windows-1252)"


_waiting: ContextVar[list[tuple[Path, Path]] | None] = ContextVar("waiting", default=None)


@contextmanager
def all_or_nothing() -> Iterator[list[tuple[Path, Path]]]:
    """Files written inside take their places only at the end, so old and new are never mixed."""
    if (drafts := _waiting.get()) is not None:
        yield drafts
        return
    drafts = []
    token = _waiting.set(drafts)
    try:
        yield drafts
        for _, path in drafts:
            with _writing(path), suppress(FileNotFoundError):
                if os.name == "nt" or path.is_dir():  # what would refuse to be replaced
                    path.open("r+b").close()
        for draft, path in drafts:
            with _writing(path):
                draft.replace(path)
    finally:
        _waiting.reset(token)
        for draft, _ in drafts:
            with suppress(OSError):
                draft.unlink()


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        hint = " (is it open in another program?)" if isinstance(error, PermissionError) else ""
        raise InputError(path, f"cannot be written: {error.strerror}{hint}") from error


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Write a file completely or not at all: what was there stays until the new one is whole."""
    draft = path.with_name(f".{secrets.token_hex(6)}.part")
    with all_or_nothing() as drafts, _writing(path):
        drafts.append((draft, path))
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())


def write_bytes(path: Path, data: bytes) -> None:
    with replacing(path) as file:
        file.write(data)
