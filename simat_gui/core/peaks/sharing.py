"""Two different compounds that were measured on one quantifier peak cannot both be trusted."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations

from msgspec.structs import replace

from simat_gui.core.model.peak import Flag, Peak

_SAME_PEAK = " was measured on the same quantifier peak."


def flag_shared(one_run: Iterable[Peak]) -> list[Peak]:
    """Such flags from before are replaced: the other target may have moved since."""
    peaks = [_unflagged(peak) if peak.flags else peak for peak in one_run]
    by_ion = defaultdict(list)
    for position, peak in enumerate(peaks):
        if peak.rt_min is not None:
            by_ion[round(peak.ions[0].mz)].append(position)
    for positions in by_ion.values():
        for pair in combinations(positions, 2):
            a, b = peaks[pair[0]], peaks[pair[1]]
            apart_s = 60 * abs((a.rt_min or 0) - (b.rt_min or 0))
            if apart_s < 0.6 * max(a.width_s or 0, b.width_s or 0):
                for position, own, other in zip(pair, (a, b), (b, a), strict=True):
                    flag = Flag("shared_peak", other.target + _SAME_PEAK)
                    peaks[position] = replace(own, status="review", flags=(*own.flags, flag))
    return peaks


def _unflagged(peak: Peak) -> Peak:
    flags = tuple(flag for flag in peak.flags if not flag.text.endswith(_SAME_PEAK))
    if len(flags) == len(peak.flags):
        return peak
    return replace(peak, flags=flags, status="review" if flags else "found")
