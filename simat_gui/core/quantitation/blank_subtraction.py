"""Work out how much of each run's response comes from the blanks prepared with it."""

from collections.abc import Mapping
from statistics import fmean
from typing import NamedTuple

from simat_gui.core.model.method.calibration import Curve
from simat_gui.core.model.results import amount as flag
from simat_gui.core.model.results.amount import Amount, AmountFlag
from simat_gui.core.quantitation.measured import Measured
from simat_gui.core.quantitation.sequence import SPIKES

# Standards, ICVs and CCVs do not go through the preparation.
_PREPARED = "sample", "duplicate", "qc", "lcs", "addition", *SPIKES


class Blank(NamedTuple):
    response: float
    level: float  # on the curve
    flag: AmountFlag


def blanks_to_subtract(
    measured: Measured, responses: Mapping[str, Amount], curve: Curve | None
) -> dict[str, Blank]:
    """The blank to subtract from each run; empty unless the settings ask for it.

    The level is what is subtracted from a concentration. If the standards hold the blank too, the
    curve's intercept has already taken it off, and the blank's level is zero.
    """
    is_added = measured.is_internal_standard or measured.target.role == "surrogate"
    if not measured.settings.subtract_blanks or is_added:
        return {}
    sequence, found = measured.sequence, {}
    for run in sequence.runs(*_PREPARED):
        shares = []
        for blank in sequence.controls_of(run, "blank") or sequence.controls_of(run, "rinse"):
            amount = responses.get(blank)
            if amount is None or (amount.response is None and flag.ABSENT not in amount.flags):
                continue
            level = curve.level_found(amount.response) if curve and amount.response else None
            # Diluting an extract dilutes what the preparation added to it.
            scale = sequence.samples[blank].dilution / sequence.samples[run].dilution
            shares.append(((amount.response or 0.0) * scale, max(level or 0.0, 0.0) * scale))
        if shares:
            response, level = map(fmean, zip(*shares, strict=True))
            found[run] = Blank(response, level, flag.BLANK_SUBTRACTED)
        else:
            found[run] = Blank(0.0, 0.0, flag.NO_BLANK)
    return found
