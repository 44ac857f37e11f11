"""Why a label may be false."""

from collections.abc import Iterator, Sequence

import numpy as np

from simat_gui.core.model.results.peak import Flag, Label, Peak
from simat_gui.core.peaks.measuring.ion_areas import IonAreas
from simat_gui.core.peaks.measuring.ions import ONE_SHAPE
from simat_gui.core.support.arrays import Floats

CODES = (
    "clipped", "isotopologue_missing", "cluster_overlap", "label_shape", "label_residual", "label_weak",
)  # fmt: skip
# As a share of the whole cluster. Unexplained signal can move a fraction by about its own share,
# and an instrument's error in the natural pattern is about this large.
_MOST_UNEXPLAINED = 0.02
_SKEW_SCANS = 0.25  # a quadrupole reads a cluster's ions one after another


def _named(positions: Sequence[int]) -> str:
    return ", ".join(f"M+{position}" for position in positions)


def clipped(signal: Floats, ceiling: float) -> Iterator[Flag]:
    if over := np.flatnonzero((signal >= ceiling).any(axis=1)).tolist():
        text = (
            f"Clipped: {_named(over)} overloaded the detector. The area is too low, and the"
            " fractions come from the peak's flanks alone."
        )
        yield Flag("clipped", text)


def missing(peak: Peak) -> Iterator[Flag]:
    if lacking := [n for n, ion in enumerate(peak.ions[1:]) if ion.area is None]:
        text = f"{_named(lacking)} was not monitored over the peak, so there are no fractions."
        yield Flag("isotopologue_missing", text)


def overlapped(names: Sequence[str]) -> Iterator[Flag]:
    if names:
        text = f"The ions of {' and '.join(names)} fall on this cluster at its time, and look like label."
        yield Flag("cluster_overlap", text)


def of_label(
    peak: Peak, label: Label, time_s: Floats, net: Floats, lead_s: float
) -> Iterator[Flag]:
    """Flags for a label that is weak or badly fitted.

    `net` is [isotopologue, scan], less baselines.
    """
    noise = (peak.height or 0.0) / (peak.signal_to_noise or np.inf)  # of the sum
    # The noise on the two ends of a baseline spreads over the whole peak.
    error = float(noise * np.ptp(time_s) / np.sqrt(2) / (peak.area or 1))
    if error > _MOST_UNEXPLAINED / 2:
        text = f"Too little signal for a fraction: noise alone can move one by {error:.2f}."
        yield Flag("label_weak", text)
        return
    foreign = foreign_shares(time_s, net, lead_s)
    if foreign.max() > _MOST_UNEXPLAINED + error:
        yield Flag(
            "label_shape",
            f"{_named([int(foreign.argmax())])} has another shape or time than the rest: about"
            f" {min(foreign.max(), 1):.0%} of the cluster belongs to something else.",
        )
    if label.residual > _MOST_UNEXPLAINED + error:
        yield Flag(
            "label_residual",
            f"No mix of labelled forms explains {label.residual:.0%} of the signal. The formula may"
            " be wrong, or another compound is on these ions.",
        )


def beyond_the_cluster(label: Label, heavier: IonAreas, natural: Floats) -> Iterator[Flag]:
    """A flag if there is label above M+n.

    `heavier` holds the cluster's sum and then the masses above M+n, whose areas `natural` predicts.
    Only an ion with the cluster's shape counts: the others were recorded for other compounds.
    """
    total, *others = heavier.net
    for position, (net, area, expected) in enumerate(
        zip(others, heavier.areas[1:], natural, strict=True), len(label.fractions)
    ):
        surplus = (area - expected) / label.total_area
        if surplus > _MOST_UNEXPLAINED and np.corrcoef(total, net)[0, 1] > ONE_SHAPE:
            yield Flag(
                "label_beyond",
                f"M+{position} has {surplus:.0%} of the pool more than natural isotopes give it, but"
                f" the cluster ends at M+{len(label.fractions) - 1}. Check the number of labelled atoms.",
            )
            return


def foreign_shares(time_s: Floats, net: Floats, lead_s: float) -> Floats:
    """For each ion, the share of the cluster's area that does not follow the strongest ion's shape.

    A deuterated form may come `lead_s` earlier for each atom, so an ion then has several such shapes.
    """
    main, skew_s = int(net.max(axis=1).argmax()), _SKEW_SCANS * float(np.median(np.diff(time_s)))
    misfits = []
    for position, row in enumerate(net):
        furthest_s = lead_s * (position - main), -lead_s * main
        shifts_s = np.linspace(min(0, *furthest_s) - skew_s, max(0, *furthest_s) + skew_s, 9)
        shapes = np.array([np.interp(time_s + shift_s, time_s, net[main]) for shift_s in shifts_s])
        if lead_s:
            from scipy.optimize import nnls

            fitted = (nnls(shapes.T, row)[0] @ shapes)[None]
        else:
            fitted = shapes * (shapes @ row / (shapes * shapes).sum(axis=1).clip(1e-9))[:, None]
        misfits.append(np.trapezoid(np.abs(row - fitted), time_s).min())
    return np.asarray(np.array(misfits) / np.trapezoid(net.sum(axis=0).clip(0), time_s))
