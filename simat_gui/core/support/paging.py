"""Keep a large batch's arrays in a temporary file, from which they are read only when needed."""

import mmap
import tempfile
from collections.abc import Iterable
from typing import Any

from numpy.typing import NDArray

WORTH_A_FILE_BYTES = 32 << 20  # an everyday batch has less, and stays in memory


def paged(pieces: Iterable[bytes]) -> mmap.mmap | None:
    """Join the pieces in a temporary file, and map it read-only.

    Returns None if the disk has no room. The file is deleted when the map is closed.
    """
    try:
        with tempfile.TemporaryFile() as file:
            file.writelines(pieces)
            file.flush()
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except OSError:
        return None


def give_back(arrays: Iterable[NDArray[Any]]) -> None:
    """Free the memory of paged arrays that have been read. They can be read again from the file."""
    if hasattr(mmap, "MADV_DONTNEED"):  # Windows takes such pages back by itself
        owners: list[object] = [array.base for array in arrays]
        for pages in {owner for owner in owners if isinstance(owner, mmap.mmap)}:
            pages.madvise(mmap.MADV_DONTNEED)
