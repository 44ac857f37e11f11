"""What the user wants to measure."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from simat_gui.core.model.library.compound import Compound
from simat_gui.core.model.library.spectrum import Spectrum, nominal
from simat_gui.core.model.names import TargetName

# "given" ions come from the user's list, and are replaced only by forced optimisation.
# "pinned" ions are never replaced. "auto" ions were chosen by the optimiser.
IonOrigin = Literal["given", "pinned", "auto"]
DecimalSource = Literal["", "background", "library", "formula"]
CurveModel = Literal["linear", "through_zero", "quadratic", "response_factor"]
Weighting = Literal["1", "1/x", "1/x2"]
Role = Literal["analyte", "internal standard", "surrogate"]
ToleranceMode = Literal["relative", "absolute"]
_HALFWAY_U = 0.35  # an m/z this far above a whole number may belong to the next one


@dataclass(frozen=True)
class Ion:
    mz: float
    origin: IonOrigin = "given"
    # From an ion list or the batch, on one scale for all of a target's ions.
    # Unless every ion has one, the compound's spectrum is the reference.
    intensity: float | None = None
    decimal_from: DecimalSource = ""  # empty if the m/z is as it was stated, or nominal


@dataclass(frozen=True)
class Target:
    """A compound to find. Its name is unique in a project; its first ion is the quantifier."""

    name: str
    rt_min: float | None = None
    ri: float | None = None
    ions: tuple[Ion, ...] = ()
    compound: Compound | None = None
    ion_count: int | None = None
    banned_mz: tuple[int, ...] = ()
    window_s: float | None = None  # either side of its time: monitored, and searched
    internal_standard: TargetName = ""
    ratio_tolerance_pct: float | None = None
    ratio_tolerance_mode: ToleranceMode | None = None
    curve_model: CurveModel | None = None  # None follows the settings
    weighting: Weighting | None = None
    fitted_areas: bool | None = None
    role: Role = "analyte"
    spiked: float | None = None  # of a surrogate or an internal standard, in every vial
    reporting_limit: float | None = None  # in the vial; None takes the lowest standard
    sums: tuple[str, ...] = ()  # the totals that it is a part of
    span_min: float | None = None  # if set, the signal over this long from `rt_min` is one area
    curve_of: TargetName = ""  # another target, whose curve it uses
    relative_response: float | None = None  # to that target, or else to its internal standard
    # For isotope dilution: the ratio of the target's ion to the labelled standard's ion, in the
    # pure compound and in the pure labelled standard.
    pure_ratio: float | None = None
    label_ratio: float | None = None
    formula: str = ""  # of the fragment ion whose M+0 is the quantifier
    labelled_atoms: int = 0  # how many of its atoms can carry the tracer
    cluster: tuple[float, ...] = ()  # M+0 to M+n; only `Method.as_sought` sets it
    # If these are empty, the two values are in the unit of the standards.
    spiked_unit: str = ""
    reporting_limit_unit: str = ""
    # A lasting identity, which a rename does not change.
    uid: str = field(default="", compare=False)

    @property
    def mz(self) -> tuple[float, ...]:
        return tuple(ion.mz for ion in self.ions)

    @property
    def masses(self) -> tuple[int, ...]:
        return tuple(nominal(ion.mz) for ion in self.ions)

    @property
    def spectrum(self) -> Spectrum | None:
        """The library spectrum, with each ion's peak moved to the nominal mass it has in a run.

        Bromine makes an ion lighter than its whole number: a library's 564 is 563.6 in a run.
        """
        if self.compound is None:
            return None
        spectrum = self.compound.spectrum
        for mz in self.mz:
            below, above = nominal(mz), nominal(mz) + 1
            halfway = mz - below > _HALFWAY_U and (spectrum.mz == above).any()
            # Hydrogen makes an ion heavier instead (C36H74 is 506.6), but then `below` is the larger.
            if halfway and spectrum.share(above) > spectrum.share(below):
                kept = spectrum.mz != below
                moved = np.where(spectrum.mz == above, mz, spectrum.mz)
                spectrum = Spectrum(moved[kept], spectrum.intensity[kept])
        return spectrum

    def reference_intensities(self) -> tuple[float | None, ...]:
        """Each ion's share of the strongest known peak; None where it is not known."""
        stated = [ion.intensity or 0.0 for ion in self.ions]
        if (spectrum := self.spectrum) is None or all(stated):
            return tuple(value / max(stated) if value else None for value in stated)
        return tuple(spectrum.share(ion.mz) or None for ion in self.ions)
