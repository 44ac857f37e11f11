"""Everything that elutes near a target: library compounds, and the other targets."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simat_gui.core.design.matching import same_place
from simat_gui.core.model.library.compound import Columns, Compound, Library, name_key
from simat_gui.core.model.library.spectrum import Spectrum
from simat_gui.core.model.method.settings import IonSettings
from simat_gui.core.model.method.target import Target
from simat_gui.core.retention.calibration import RiCalibration, listed_time, time_from_index
from simat_gui.core.support.arrays import Bools, Floats, Ints

OVERLAP_SIGMA_S = 3.0  # a peak's width, plus the doubt about where it elutes
_SECONDS_PER_RI = 0.6  # at 10 degrees a minute; used only where there are no times at all
_LEAST_CLOSENESS = 1e-3
_SAME_SPECTRUM = 0.9  # the match from which two spectra count as the same
CLEARLY_DIFFERENT = 2.0  # times; well outside any tolerance for ion ratios


@dataclass(frozen=True)
class Neighbours:
    names: NDArray[np.object_]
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
    if (spectrum := target.spectrum) is not None:
        return spectrum
    shares = [share or 1.0 for share in target.reference_intensities()]
    return Spectrum(np.array(target.mz, dtype=float), np.array(shares, dtype=float))


@dataclass(frozen=True)
class _Timed:
    columns: Columns
    rt_min: Floats  # on the targets' time axis
    included: Bools  # False for a record that is already among the targets

    def within(self, entry: Compound, reach_min: float, reach_ri: float) -> Ints:
        """The rows that are within either reach."""
        rt_min, ri = entry.rt_min or np.nan, entry.ri or np.nan
        near = (self.rt_min > rt_min - reach_min) & (self.rt_min < rt_min + reach_min)
        near |= (self.columns.ri > ri - reach_ri) & (self.columns.ri < ri + reach_ri)
        return np.flatnonzero(near & self.included)


class Neighbourhood:
    """The library and the targets on one time axis."""

    def __init__(
        self, library: Library, targets: Sequence[Target], calibration: RiCalibration | None
    ) -> None:
        self._calibration = calibration
        as_entries, records = Columns(map(self._as_entry, targets)), library.columns
        rt_min = records.rt_min + _library_shift(targets, records.rt_min)
        if calibration is not None:
            for row in np.flatnonzero(np.isnan(rt_min) & np.isfinite(records.ri)).tolist():
                rt_min[row] = time_from_index(records.ri[row], calibration) or np.nan
        # A record that a target was made from is there once, as the target.
        taken = {_identity(target.compound) for target in targets if target.compound}
        keys = {hash(name_key(name)) for name, *_ in taken}
        included = np.array([key not in keys for key in records.key_hashes.tolist()], dtype=bool)
        for row in np.flatnonzero(~included).tolist():
            included[row] = _identity(records.compounds[row]) not in taken
        self._targets = _Timed(as_entries, as_entries.rt_min, np.ones(len(targets), dtype=bool))
        self._records = _Timed(records, rt_min, included)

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
        entry = self._as_entry(target)
        parts = [
            self._among(part, entry, masses, settings) for part in (self._targets, self._records)
        ]
        names, intensity, *rest = (np.hstack(columns) for columns in zip(*parts, strict=True))
        return Neighbours(names, intensity.T, *rest)

    def _among(
        self, timed: _Timed, entry: Compound, masses: Ints, settings: IonSettings
    ) -> tuple[NDArray[Any], ...]:
        """The fields of `Neighbours`, each with the neighbours on its last axis."""
        columns, reach = timed.columns, -np.log(_LEAST_CLOSENESS)
        reach_s = max(reach * settings.delta_rt_s, 4 * OVERLAP_SIGMA_S)
        rows = timed.within(entry, reach_s / 60, reach * settings.delta_ri)
        offset_s = (timed.rt_min[rows] - (entry.rt_min or np.nan)) * 60
        offset_ri = columns.ri[rows] - (entry.ri or np.nan)
        distance = offset_s / settings.delta_rt_s
        closeness = np.exp(
            -np.abs(np.where(np.isnan(offset_ri), distance, offset_ri / settings.delta_ri))
        )
        near = (closeness > _LEAST_CLOSENESS) | (np.abs(offset_s) < 4 * OVERLAP_SIGMA_S)
        keys = {name_key(name) for name in (entry.name, *entry.synonyms)}
        # Hashes only shortlist the records that may be the target itself.
        alike = (columns.cas_hashes[rows] == hash(entry.cas)) & bool(entry.cas)
        for key in keys:
            alike |= columns.key_hashes[rows] == hash(key)
        for at in np.flatnonzero(near & alike):
            near[at] = not _is_same(entry, keys, columns.compounds[rows[at]])
        rows, offset_s, offset_ri = rows[near], offset_s[near], offset_ri[near]
        shares = columns.spectra.shares(rows, masses)
        if settings.penalty != "published":
            for at in np.flatnonzero(alike[near]):
                other = columns.compounds[rows[at]].spectrum
                if entry.spectrum.cosine(other) > _SAME_SPECTRUM:
                    shares[:, at] = _without_scatter(entry.spectrum.at(masses), shares[:, at])
        is_target = np.full(len(rows), timed is self._targets)
        # Times compare within one library; between libraries only the index does.
        foreign = (columns.source_hashes[rows] != hash(entry.source)) & ~is_target
        by_ri = np.isnan(offset_s) | (foreign & np.isfinite(offset_ri))
        return (
            columns.names[rows],
            shares,
            closeness[near],
            np.where(by_ri, self._seconds(entry.ri, offset_ri), offset_s),
            is_target,
        )

    def _seconds(self, ri: float | None, offset_ri: Floats) -> Floats:
        if ri is None or self._calibration is None:
            return offset_ri * _SECONDS_PER_RI
        return (
            offset_ri * 30 * (self._calibration.rt_min(ri + 1) - self._calibration.rt_min(ri - 1))
        )


def _without_scatter(own: Floats, theirs: Floats) -> Floats:
    """Another peak of the target's own substance, such as its oxime's other form.

    The two records differ mostly by chance, and the lowest penalty would go to the luckiest weak ion.
    So the other peak adds the same share to each ion that does not clearly differ.
    """
    if not own.any():
        return theirs
    in_proportion = own * (theirs @ own) / (own @ own)
    agrees = np.maximum(theirs, in_proportion) < CLEARLY_DIFFERENT * np.minimum(
        theirs, in_proportion
    )
    return np.where(agrees, in_proportion, theirs)


def _identity(compound: Compound) -> tuple[str, float | None, float | None, str]:
    return compound.name, compound.rt_min, compound.ri, compound.source


def _is_same(entry: Compound, entry_keys: set[str], other: Compound) -> bool:
    """The target itself, or a second record of it, is no interference."""
    if other.name == entry.name:
        return True
    # Syn and anti forms share a CAS number and a spectrum, but are two peaks.
    same_substance = bool(entry.cas) and entry.cas == other.cas and same_place(entry, other)
    same_name = name_key(other.name) in entry_keys
    return (same_name or same_substance) and entry.spectrum.cosine(other.spectrum) > _SAME_SPECTRUM


def _library_shift(targets: Sequence[Target], library_min: Floats) -> Floats:
    """How far each library record has moved, judged by the targets whose times were updated."""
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
