"""Retention index standards and markers."""

from dataclasses import dataclass

from simat_gui.core.model.library.spectrum import Spectrum


@dataclass(frozen=True)
class RiTable:
    """At least two standards, ascending in both time and index."""

    rt_min: tuple[float, ...]
    ri: tuple[float, ...]


@dataclass(frozen=True)
class Marker:
    """An RI standard to look for in the runs, by one ion or by its spectrum."""

    name: str
    ri: float
    from_min: float
    to_min: float
    mz: float | None = None
    spectrum: Spectrum | None = None


@dataclass(frozen=True)
class MarkerTime:
    """Where a marker is in a run. A manual one with no time says that it is not there."""

    run: str
    marker: str
    rt_min: float | None
    manual: bool = False
    outlier: bool = False
