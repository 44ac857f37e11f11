"""Plots for judging a library search: how far each hit lies from where the library has it.

They are in retention index where the runs and the library have one, and else in seconds.
"""

from collections.abc import Sequence
from statistics import median

from simat_gui.core.model.results.chart import Chart, Point, Series
from simat_gui.core.model.results.palette import COLOURS
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.model.results.profile import Hit
from simat_gui.core.model.runs.run_names import short_names

_Y_LABELS = {True: "RI less the library's", False: "RT less the library's (s)"}
_MOST_NAMED_RUNS = 8


def deviations(hit: Hit, results: Results, in_ri: bool) -> list[tuple[Peak, float]]:
    """Each run's peak, with its RI or time minus the library's."""
    peaks, compound = results.of_target(hit.name), hit.compound
    if compound is None:
        return []
    if in_ri:
        return [(peak, peak.ri - compound.ri) for peak in peaks if peak.ri and compound.ri]
    return [
        (peak, 60 * (peak.rt_min - compound.rt_min))
        for peak in peaks
        if peak.rt_min and compound.rt_min
    ]


def deviations_across_runs(hit: Hit, results: Results) -> Chart | None:
    """TargetSearch's plotRIdev. None for an unknown, or a compound that was not found."""
    in_ri = bool(deviations(hit, results, in_ri=True))
    if not (found := deviations(hit, results, in_ri)):
        return None
    places = {run: place for place, run in enumerate(results.runs, 1)}
    points = tuple(
        Point(places[peak.run], off, peak.cell, f"{peak.run}: {off:+.1f}", peak.status == "review")
        for peak, off in found
    )
    short = short_names(results.runs)
    is_named = len(places) <= _MOST_NAMED_RUNS
    return Chart(
        hit.name,
        "" if is_named else "Run",
        _Y_LABELS[in_ri],
        (Series("", COLOURS[3], points),),
        tuple((place, short[run] if is_named else str(place)) for run, place in places.items()),
        y_guides=(0.0,),
        x_range=(0.4, len(places) + 0.6),
        starts_at_zero=False,
    )


def deviations_of_all(hits: Sequence[Hit], results: Results, chosen: str = "") -> Chart | None:
    """TargetSearch's plotAllRIdev: every hit in every run, against the library's RI."""
    in_ri = any(deviations(hit, results, in_ri=True) for hit in hits)
    in_runs, medians, of_chosen = [], [], []
    for hit in hits:
        if hit.compound is None or not (found := deviations(hit, results, in_ri)):
            continue
        x = (hit.compound.ri if in_ri else hit.compound.rt_min) or 0.0
        if len(found) > 1:
            in_runs += [
                Point(x, off, p.cell, f"{hit.name}\n{p.run}: {off:+.1f}", p.status == "review")
                for p, off in found
            ]
        middle = median(off for _, off in found)
        text, is_doubtful = f"{hit.name}: {middle:+.1f}", hit.status == "review"
        if hit.name == chosen:
            of_chosen.append(Point(x, middle, found[0][0].cell, text, is_doubtful, hit.name))
        else:
            medians.append(Point(x, middle, found[0][0].cell, text, is_doubtful))
    places = [point.x for point in (*medians, *of_chosen)]
    if not places:
        return None
    margin = 0.04 * (max(places) - min(places)) or 1.0
    series = (
        Series("", "#bbbbbb", tuple(in_runs)),
        Series("", COLOURS[0], tuple(medians), symbol=1),
        Series("", COLOURS[3], tuple(of_chosen), symbol=1),
    )
    return Chart(
        "All hits",
        "RI in the library" if in_ri else "RT in the library (min)",
        _Y_LABELS[in_ri],
        series,
        y_guides=(0.0,),
        x_range=(min(places) - margin, max(places) + margin),
        starts_at_zero=False,
        caption="A square is a compound's median, and a circle is one run. Open points await review."
        " True hits follow one smooth curve; one far from it may be another compound.",
    )
