"""Keep a large batch's arrays in a temporary file, which the system reads as they are looked at."""

import mmap
import tempfile
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from msgspec import structs
from numpy.typing import NDArray

from simat_gui.core.model.peak import Peak
from simat_gui.core.model.run import Trace

WORTH_A_FILE_BYTES = 32 << 20  # an everyday batch has less, and stays in memory


def paged(pieces: Iterable[bytes]) -> mmap.mmap | None:
    """The pieces end to end, read-only; None if the disk has no room. The file goes with it."""
    try:
        with tempfile.TemporaryFile() as file:
            file.writelines(pieces)
            file.flush()
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except OSError:
        return None


def with_paged_traces(peaks: Sequence[Peak]) -> list[Peak]:
    """Equal peaks, whose traces take no memory until they are read."""
    traces = [peak.trace for peak in peaks if peak.trace]
    pages = paged(array.tobytes() for trace in traces for array in (trace.time_s, trace.signal))
    if pages is None:
        return list(peaks)
    offset = 0

    def moved(array: NDArray[Any]) -> NDArray[Any]:
        nonlocal offset
        offset += array.nbytes
        return np.ndarray(array.shape, array.dtype, pages, offset - array.nbytes)

    return [
        structs.replace(peak, trace=Trace(moved(trace.time_s), moved(trace.signal)))
        if (trace := peak.trace)
        else peak
        for peak in peaks
    ]


def give_back(arrays: Iterable[NDArray[Any]]) -> None:
    """Say that these have been read, so that a pass over all of them does not fill the memory."""
    if hasattr(mmap, "MADV_DONTNEED"):  # Windows takes such pages back by itself
        owners: list[object] = [array.base for array in arrays]
        for pages in {owner for owner in owners if isinstance(owner, mmap.mmap)}:
            pages.madvise(mmap.MADV_DONTNEED)
