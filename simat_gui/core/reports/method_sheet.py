"""The printable method sheet."""

from datetime import date
from pathlib import Path

from reportlab.platypus import Flowable

from simat_gui.core.design.decimals import nominal_sentence
from simat_gui.core.design.tolerance import trade_off_sentence
from simat_gui.core.model.library.spectrum import mz_text
from simat_gui.core.model.method.sim_method import SimMethod
from simat_gui.core.model.project import Project
from simat_gui.core.reports import pdf
from simat_gui.core.reports.method_tables import dwell_of
from simat_gui.core.support.messages import counted


def write_method_sheet(path: Path, method: SimMethod, project: Project) -> None:
    story = [pdf.title("SIM method"), *method_story(method, project)]
    pdf.write_pdf(path, "SIM method", story, project.simulated)


def method_story(method: SimMethod, project: Project) -> list[Flowable]:
    settings, instrument = project.settings.method, project.settings.instrument
    story = [
        pdf.body(
            f"{date.today().isoformat()}. {counted(len(method.slots), 'target')}."
            f" {trade_off_sentence(method)}"
            f" {settings.points_per_peak} points are wanted across a {settings.peak_width_s:g} s peak."
        ),
        pdf.body(
            f"Profile: {instrument.name}, {instrument.max_segments} segments of"
            f" {instrument.max_ions} ions at most. Check these limits against the instrument."
        ),
    ]
    if nominal_ions := nominal_sentence(project.targets):
        story.append(pdf.body(nominal_ions))
    if project.simulated:
        story.append(pdf.body("Made from simulated spectra, which are not reference spectra."))
    story += [pdf.heading("Segments"), _segments(method), pdf.heading("Targets"), _targets(method)]
    story.append(pdf.heading("Method check"))
    findings = [problem.text for problem in method.problems] or ["Nothing to mend."]
    return story + [pdf.body(text) for text in findings]


def _segments(method: SimMethod) -> Flowable:
    rows = []
    for number, (segment, cycle) in enumerate(
        zip(method.segments, method.cycle_ms, strict=True), 1
    ):
        ions = ", ".join(
            mz_text(mz) + (f"\u00a0({dwell:g})" if dwell else "")
            for mz, dwell in zip(segment.mz, dwell_of(segment), strict=True)
        )
        end_min = method.stated_end_min(number - 1)
        times = (
            f"{segment.start_min:.3f}",
            "run's end" if end_min is None else f"{end_min:.3f}",
            f"{cycle:.0f}" if cycle else "",
        )
        rows.append((str(number), *times, ions, "; ".join(method.targets_in(segment))))
    header = "No.", "Start (min)", "End (min)", "Cycle (ms)", "m/z (dwell in ms)", "Targets"
    return pdf.table(header, rows, (1.1, 1.6, 1.6, 1.5, 7, 7))


def _targets(method: SimMethod) -> Flowable:
    rows = []
    for slot in method.slots:
        base = slot.intensity[0]
        qualifiers = ", ".join(
            mz_text(mz) + (f"\u00a0({100 * share / base:.0f})" if share and base else "")
            for mz, share in zip(slot.mz[1:], slot.intensity[1:], strict=True)
        )
        rows.append((slot.target, f"{slot.rt_min:.3f}", mz_text(slot.mz[0]), qualifiers))
    header = "Target", "RT (min)", "Quantifier", "Qualifiers (% of the quantifier)"
    return pdf.table(header, rows, (8, 2, 2, 6))
