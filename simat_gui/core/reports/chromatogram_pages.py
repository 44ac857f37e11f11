"""The report's chromatograms: every peak with its baseline, and manual work before and after."""

from collections.abc import Callable
from itertools import groupby
from operator import attrgetter

import numpy as np
from reportlab.graphics.shapes import Drawing, Polygon, PolyLine
from reportlab.lib import colors
from reportlab.platypus import Flowable

from simat_gui.core.model.project import Project
from simat_gui.core.model.results.palette import COLOURS, STATUS_WORDS
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.reports import charts, pdf
from simat_gui.core.support.arrays import Floats
from simat_gui.core.support.messages import Progress

Shading = tuple[Floats, Floats, Floats]  # minutes, the lower edge and the upper edge
MOST_PEAKS = 3000
_ACROSS, _HEIGHT = 4, 70
_WIDTH = charts.tile_width(_ACROSS)
_SHADE = colors.HexColor("#b8d8ea")


def chromatogram_pages(
    project: Project, by: str, shading: Callable[[Peak], Shading | None], progress: Progress
) -> list[Flowable]:
    """The pages of chromatograms, grouped `by` "run" or "target"; none if `by` is empty."""
    if not by or (results := project.curated) is None or project.results is None:
        return []
    names, peaks_of = (
        (results.runs, results.of_run) if by == "run" else (results.targets, results.of_target)
    )
    peaks = [peak for name in names for peak in peaks_of(name) if peak.status != "not_monitored"]
    story = [
        pdf.heading("Chromatograms"),
        pdf.body("The quantifier is blue, and its area is shaded down to the baseline."),
    ]
    if len(peaks) > MOST_PEAKS:
        story.append(pdf.body(f"Only the first {MOST_PEAKS:,} of {len(peaks):,} peaks are drawn."))
    for done, (name, group) in enumerate(groupby(peaks[:MOST_PEAKS], attrgetter(by))):
        progress(done, len(names), "Drawing the chromatograms")
        tiles = []
        for peak in group:
            title = f"{peak.target} in {peak.run}"  # a group can run over several pages
            automatic = project.results.peak(*peak.cell)
            if automatic and peak.edit not in ("", "accepted"):
                tiles.append(_tile(f"{title}, before the edit", automatic, shading(automatic)))
            tiles.append(_tile(title, peak, shading(peak)))
        story += [pdf.heading(name), charts.tiled(tiles, _ACROSS)]
    return story


def _tile(title: str, peak: Peak, region: Shading | None) -> list[Flowable]:
    state = peak.edit or STATUS_WORDS[peak.status]
    caption = pdf.small(f"{title}: {state}" + (f", {peak.area:,.0f}" if peak.area else ""))
    if peak.trace is None:
        return [caption]
    start, end = peak.start_min or peak.expected_rt_min, peak.end_min or peak.expected_rt_min
    margin = max((end - start) / 2, 0.1)
    trace = peak.trace.between(60 * (start - margin), 60 * (end + margin))
    if len(trace.time_s) < 2:
        return [caption]
    left, right = trace.minutes[[0, -1]].tolist()
    inside = trace.between(60 * start, 60 * end) if peak.area else trace
    top = 1.15 * float(np.nan_to_num(inside.signal[0]).max(initial=1))

    def points(minutes: Floats, signal: Floats) -> list[float]:
        x, y = (minutes - left) / (right - left) * _WIDTH, (signal / top).clip(0, 1) * _HEIGHT
        return list(np.column_stack([x.clip(0, _WIDTH), y])[np.isfinite(y)].ravel().tolist())

    drawing = Drawing(_WIDTH, _HEIGHT)
    if region is not None:
        x, lower, upper = region
        outline = points(np.concatenate([x, x[::-1]]), np.concatenate([upper, lower[::-1]]))
        drawing.add(Polygon(outline, fillColor=_SHADE, strokeColor=colors.black, strokeWidth=0.4))
    for position, signal in reversed(list(enumerate(trace.signal))):
        if line := points(trace.minutes, signal):
            hue = colors.HexColor(COLOURS[position % len(COLOURS)])
            drawing.add(PolyLine(line, strokeColor=hue, strokeWidth=0.3 if position else 0.8))
    frame = [0, 0, _WIDTH, 0, _WIDTH, _HEIGHT, 0, _HEIGHT, 0, 0]
    drawing.add(PolyLine(frame, strokeColor=colors.grey, strokeWidth=0.3))
    return [caption, drawing, pdf.small(f"{left:.2f} to {right:.2f} min; top {top:.3g}")]
