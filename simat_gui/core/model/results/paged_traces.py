"""Keep the traces of a large batch's peaks out of memory until they are looked at."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from msgspec import structs
from numpy.typing import NDArray

from simat_gui.core.model.results.peak import Peak
from simat_gui.core.model.runs.run import Trace
from simat_gui.core.support.paging import paged


def with_paged_traces(peaks: Sequence[Peak]) -> list[Peak]:
    """Copies of the peaks whose traces are in a temporary file, and take no memory until read."""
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
