"""What a method knows of each traced target's cluster."""

from simat_gui.core.model.library.spectrum import nominal
from simat_gui.core.model.method.method import Method
from simat_gui.core.model.method.target import Target
from simat_gui.core.peaks.measuring.cluster import Cluster

_NATURAL_SPILL = 2  # masses above an ion, over which silicon and carbon still put several per cent
_TOGETHER_WIDTHS = 1.0  # the two widths added; peaks further apart hardly touch


def cluster_of(method: Method, target: Target) -> Cluster | None:
    """The target's cluster, with the co-eluting targets that overlap its masses.

    None if untraced.
    """
    if not (mz := method.cluster(target)):
        return None
    reference, masses = method.reference(target.name), set(map(nominal, mz))
    others = []
    for other in method.targets:
        theirs = map(nominal, method.cluster(other) or other.mz)
        spill = {mass + step for mass in theirs for step in range(_NATURAL_SPILL + 1)}
        if other.name != target.name and masses & spill:
            known = method.reference(other.name)
            if reference and known and known.runs:
                reach_s = _TOGETHER_WIDTHS * (reference.width_s + known.width_s)
                if 60 * abs(reference.rt_min - known.rt_min) <= reach_s:
                    others.append(other.name)
    return Cluster(mz, target.formula, method.settings.tracing, tuple(others))
