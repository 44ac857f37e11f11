"""Reading whole files, with errors that a user can act on."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from simat_gui.core.support.messages import InputError

GZIP_SIGNATURE = b"\x1f\x8b"
_HIDDEN = ".", "~$"  # the second are the lock files of Excel and Word
MAX_POINTS = 500_000_000
MAX_RUN_BYTES = 4 << 30
MAX_LIBRARY_BYTES = 1 << 30
MAX_TABLE_BYTES = 20 << 20


@contextmanager
def opened(path: Path, limit: int) -> Iterator[BinaryIO]:
    """Open a file for reading. One that is empty or over `limit` bytes is refused."""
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


def folder_contents(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith(_HIDDEN))
    except OSError as error:
        raise InputError(folder, f"cannot be read: {error.strerror}") from error
