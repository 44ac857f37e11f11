"""Notice when the targets' indices and the RI table are on different scales."""

from collections.abc import Sequence
from statistics import median

from simat_gui.core.model.method.target import Target
from simat_gui.core.retention.calibration import SIX_DIGITS, RiCalibration, is_six_digit

_FIEHN, _USUAL = "Fiehn's six-digit scale", "an alkane or FAME scale"
_ALKANE, _FAME = "the alkane scale", "the FAME scale"
# A FAME with n carbons in its acid elutes near the alkane with n + 3.
_ALKANE_OVER_FAME = 230, 420


def scale_mismatch(targets: Sequence[Target], calibration: RiCalibration) -> str:
    """A sentence if the scales differ. Empty if they agree, or if that cannot be told."""
    indices = [target.ri for target in targets if target.ri]
    if indices and (median(indices) >= SIX_DIGITS) != is_six_digit(calibration):
        of_targets, other = (_USUAL, _FIEHN) if is_six_digit(calibration) else (_FIEHN, _USUAL)
        return f"The targets' RIs are on {of_targets}, and the RI table is on {other}, so it cannot place them."
    apart = [t.ri - calibration.ri(t.rt_min) for t in targets if t.ri and t.rt_min]
    if not apart or is_six_digit(calibration) or abs(offset := median(apart)) < 100:
        return ""
    way = "above" if offset > 0 else "below"
    text = (
        f"The targets' RIs are about {abs(offset):.0f} {way} what the RI table gives at their RTs"
    )
    if _ALKANE_OVER_FAME[0] <= abs(offset) <= _ALKANE_OVER_FAME[1]:
        of_targets, other = (_ALKANE, _FAME) if offset > 0 else (_FAME, _ALKANE)
        return f"{text}: they look to be on {of_targets}, and the table on {other}."
    return f"{text}: the scales differ, or the RTs are from another method."
