"""The inputs of one target's results in one batch."""

from collections.abc import Mapping
from dataclasses import dataclass

from simat_gui.core.model.method.method import Method
from simat_gui.core.model.method.settings import QuantSettings
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.quantitation.sequence import RunSequence


@dataclass(frozen=True)
class Measured:
    method: Method
    sequence: RunSequence
    uses_stored_calibration: bool
    target: Target
    peaks: Mapping[str, Peak]  # by run; it may hold the runs of other batches too
    standard_peaks: Mapping[str, Peak]  # those of its internal standard
    excluded: Mapping[str, str]  # the standards that were left out by hand, each with its reason

    @property
    def settings(self) -> QuantSettings:
        return self.method.settings.quantitation

    @property
    def is_internal_standard(self) -> bool:
        return self.target.name in self.method.internal_standards
