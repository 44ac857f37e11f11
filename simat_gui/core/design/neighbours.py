"""Everything that elutes near a target: library compounds, and the other targets."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simat_gui.core.design.matching import same_place
from simat_gui.core.model.arrays import Bools, Floats, Ints
from simat_gui.core.model.library import Compound, Library, name_key
from simat_gui.core.model.settings import IonSettings
from simat_gui.core.model.spectrum import MAX_MZ, Spectrum
from simat_gui.core.model.target import Target
from simat_gui.core.retention.calibration import RiCalibration, listed_time, time_from_index

OVERLAP_SIGMA_S = 3.0  # a peak's width, plus the doubt about where it elutes
_SECONDS_PER_RI = 0.6  # at 10 degrees a minute; used only where there are no times at all
_LEAST_CLOSENESS = 1e-3


@dataclass(frozen=True)
class Neighbours:
    names: tuple[str, ...]
    intensity: Floats  # [neighbour, ion], as shares of each neighbour's base peak
    closeness: Floats
    offset_s: Floats
    is_target: Bools

    @property
    def overlap(self) -> Floats:
        """How much of each neighbour's height is left at the target's apex."""
        return np.exp(-0.5 * (self.offset_s / OVERLAP_SIGMA_S) ** 2)


def spectrum_of(target: Target) -> Spectrum:
    """The target's spectrum; failing that, its ions, taken as equal where nothing is known."""
    if target.compound is not None:
        return target.compound.spectrum
    shares = [share or 1.0 for share in target.reference_intensities()]
    return Spectrum(np.array(target.mz, dtype=float), np.array(shares, dtype=float))


class Neighbourhood:
    """The library and the targets on one time axis."""

    def __init__(
        self, library: Library, targets: Sequence[Target], calibration: RiCalibration | None
    ) -> None:
        self._calibration = calibration
        taken = {_identity(target.compound) for target in targets if target.compound}
        names = {name for name, *_ in taken}
        records = [c for c in library.compounds if c.name not in names or _identity(c) not in taken]
        self._target_count = len(targets)
        self._entries = [self._as_entry(target) for target in targets] + records
        self._keys = np.array(
            [hash(name_key(entry.name)) for entry in self._entries], dtype=np.int64
        )
        self._cas = np.array([hash(entry.cas) for entry in self._entries], dtype=np.int64)
        self._ri = np.array([entry.ri or np.nan for entry in self._entries], dtype=float)
        self._rt_min = np.array([entry.rt_min or np.nan for entry in self._entries], dtype=float)
        self._rt_min[len(targets) :] += _library_shift(targets, self._rt_min[len(targets) :])
        if calibration is not None:
            for row in np.flatnonzero(np.isnan(self._rt_min) & np.isfinite(self._ri)):
                self._rt_min[row] = time_from_index(self._ri[row], calibration) or np.nan

    def _as_entry(self, target: Target) -> Compound:
        record = target.compound
        return Compound(
            target.name,
            spectrum_of(target),
            listed_time(target, self._calibration),
            target.ri,
            cas=record.cas if record else "",
            synonyms=(record.name,) if record else (),
            source=record.source if record else "",
        )

    def around(self, target: Target, masses: Ints, settings: IonSettings) -> Neighbours:
        own = self._as_entry(target)
        offset_s = (self._rt_min - (own.rt_min or np.nan)) * 60
        offset_ri = self._ri - (own.ri or np.nan)
        by_time = np.exp(-np.abs(offset_s) / settings.delta_rt_s)
        by_index = np.exp(-np.abs(offset_ri) / settings.delta_ri)
        closeness = np.where(np.isnan(by_index), by_time, by_index)
        near = (closeness > _LEAST_CLOSENESS) | (np.abs(offset_s) < 4 * OVERLAP_SIGMA_S)
        keys = {name_key(name) for name in (own.name, *own.synonyms)}
        # Hashes only shortlist the records that may be the target itself.
        alike = np.isin(self._keys, [hash(key) for key in keys]) | (
            (self._cas == hash(own.cas)) & bool(own.cas)
        )
        for row in np.flatnonzero(near & alike):
            near[row] = not _is_same(own, keys, self._entries[row])
        rows = np.flatnonzero(near)
        entries = [self._entries[row] for row in rows.tolist()]
        # Times compare within one library; between libraries only the index does.
        foreign = np.array([entry.source != own.source for entry in entries], dtype=bool)
        foreign &= rows >= self._target_count
        by_ri = np.isnan(offset_s[rows]) | (foreign & np.isfinite(offset_ri[rows]))
        return Neighbours(
            tuple(entry.name for entry in entries),
            _intensities(entries, masses),
            closeness[rows],
            np.where(by_ri, self._seconds(own.ri, offset_ri[rows]), offset_s[rows]),
            rows < self._target_count,
        )

    def _seconds(self, ri: float | None, offset_ri: Floats) -> Floats:
        if ri is None or self._calibration is None:
            return offset_ri * _SECONDS_PER_RI
        return (
            offset_ri * 30 * (self._calibration.rt_min(ri + 1) - self._calibration.rt_min(ri - 1))
        )


def _identity(compound: Compound) -> tuple[str, float | None, float | None, str]:
    return compound.name, compound.rt_min, compound.ri, compound.source


def _is_same(own: Compound, own_keys: set[str], other: Compound) -> bool:
    """The target itself, or a second record of it, is no interference."""
    if other.name == own.name:
        return True
    # Syn and anti forms share a CAS number and a spectrum, but are two peaks.
    same_substance = bool(own.cas) and own.cas == other.cas and same_place(own, other)
    return (name_key(other.name) in own_keys or same_substance) and own.spectrum.cosine(
        other.spectrum
    ) > 0.9


def _intensities(entries: list[Compound], masses: Ints) -> Floats:
    table = np.zeros((len(entries), len(masses) + 1))  # the last column takes all other masses
    if entries:
        column = np.full(MAX_MZ + 1, len(masses))
        column[masses] = np.arange(len(masses))
        their_masses, shares = zip(*(entry.spectrum.binned for entry in entries), strict=True)
        place = np.repeat(np.arange(0, table.size, table.shape[1]), list(map(len, shares)))
        place += column.take(np.concatenate(their_masses))
        table.ravel()[place] = np.concatenate(shares)
    return table[:, :-1]


def _library_shift(targets: Sequence[Target], library_min: Floats) -> Floats:
    """When the targets' times have been updated, the rest of the library has moved with them."""
    pairs = sorted(
        (t.compound.rt_min, t.rt_min - t.compound.rt_min)
        for t in targets
        if t.rt_min and t.compound and t.compound.rt_min
    )
    if len(pairs) < 3:
        return np.zeros_like(library_min)
    at, shift = np.array(pairs).T
    steady = [np.median(shift[max(0, i - 3) : i + 4]) for i in range(len(shift))]
    return np.asarray(np.interp(library_min, at, steady))
