"""The PDF report of a batch."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from reportlab.platypus import Flowable, Spacer

from simat_gui import __version__
from simat_gui.core.formats.tables.table_writer import cell_text
from simat_gui.core.model.checks import checks_summary, problems, verdict
from simat_gui.core.model.messages import Progress, counted, listed
from simat_gui.core.model.palette import STATUS_WORDS
from simat_gui.core.model.project import AuditEntry, Project
from simat_gui.core.model.quantities import LIMITS_METHOD, Quantities
from simat_gui.core.model.results import Results
from simat_gui.core.model.sample import Sample
from simat_gui.core.model.spectrum import mz_text
from simat_gui.core.model.work import in_portions
from simat_gui.core.reports import pdf
from simat_gui.core.reports.figures import as_picture, curves_figure
from simat_gui.core.reports.quantity_tables import settings_table, unit_of
from simat_gui.core.reports.sample_report import LETTERS, letters_of, own_flags

_MOST_NOTES, _TARGETS_ACROSS = 20, 5


def write_report(
    path: Path,
    name: str,
    project: Project,
    results: Results,
    quantities: Quantities,
    audit: Sequence[AuditEntry],
    warnings: Sequence[str],
    more: Sequence[Flowable],
    chromatograms: Sequence[Flowable],
    progress: Progress,
) -> None:
    counts = Counter(peak.status for peak in results.peaks)
    edited = [peak for peak in results.peaks if peak.manual or peak.comment]
    edits = Counter(peak.edit for peak in edited if peak.manual)
    by_hand = ", ".join(f"{count:,} {kind}" for kind, count in edits.items())
    story = [
        pdf.title(f"Batch report: {name}"),
        pdf.body(f"SIMAT GUI {__version__}, {datetime.now():%Y-%m-%d %H:%M}."),
        pdf.body(
            f"{counted(len(results.runs), 'run')} and {counted(len(results.targets), 'target')}: "
            + ", ".join(f"{counts[status]:,} {words}" for status, words in STATUS_WORDS.items())  # type: ignore[index]
            + f". By hand: {by_hand or 'none'}."
        ),
        *_verdict(project, quantities),
        *(pdf.body(f"Note: {warning}") for warning in warnings[:_MOST_NOTES]),
        *[pdf.body("The workbook has further findings.")] * (len(warnings) > _MOST_NOTES),
        *_results(project, results, quantities),
        *_method(project),
        *_calibration(project, quantities, progress),
        *_concentrations(project, quantities),
        *more,
    ]
    failed = [check for check in quantities.checks if check.stands]
    story += pdf.section(
        f"Quality control: {checks_summary(quantities.checks)}",
        ("Check", "Target", "Where", "Value", "Limit", "Remark"), (3, 4, 3, 2, 2, 4),
        [(c.kind, c.target, c.where, c.value_text or "not made", c.limit_text, c.remark) for c in failed],
    )  # fmt: skip
    story += pdf.section(
        "Peaks still to review", ("Run", "Target", "Why"), (3, 4, 9),
        [(p.run, p.target, " ".join(f.text for f in p.flags)) for p in results.peaks if p.status == "review"],
    )  # fmt: skip
    rows = []
    for peak in edited:
        automatic = project.results and project.results.peak(*peak.cell)
        was, now = (f"{p.area:,.0f}" if p and p.area else "no peak" for p in (automatic, peak))
        rows.append((peak.run, peak.target, peak.edit or "comment", was, now, peak.comment))
    header = "Run", "Target", "Edit", "Automatic area", "Reported area", "Comment"
    story += pdf.section("Manual edits", header, (3, 4, 2, 2.5, 2.5, 4), rows)
    if audit:
        people = ", ".join(sorted({entry.who for entry in audit}))
        story.append(
            pdf.body(f"The audit trail has {len(audit):,} entries, by {people}; see the workbook.")
        )
    settings = [
        (str(row[0]), f"{cell_text(row[1])} {row[2]}") for row in settings_table(project).rows
    ]
    settings += [("", "")] * (len(settings) % 2)
    half = len(settings) // 2
    paired = [(*a, *b) for a, b in zip(settings[:half], settings[half:], strict=True)]
    story += pdf.section("Settings", ("Setting", "Value") * 2, (4, 3.5) * 2, paired)
    runs = [(run.name, run.sample.type, run.checksum) for run in project.runs]
    story += pdf.section("Input files", ("Run", "Type", "SHA-256"), (4.2, 1.7, 11), runs)
    story += chromatograms
    progress(0, 0, "Writing the report")
    pdf.write_pdf(path, "Batch report", story, project.simulated)


def _verdict(project: Project, quantities: Quantities) -> list[Flowable]:
    if (rules := project.method.rules) is None:
        return [pdf.body(f"Quality control: {checks_summary(quantities.checks)}.")]
    rows = [
        (p.text, listed(p.samples, 12) or "none", p.advice) for p in problems(quantities.checks)
    ]
    header = "What failed", "Samples that it touches", "What to do"
    table = [pdf.table(header, rows[: pdf.MOST_ROWS], (5, 3, 3)), Spacer(0, 6)] if rows else []
    return [pdf.heading("Verdict"), pdf.body(verdict(quantities.checks, rules.title)), *table]


def _results(project: Project, results: Results, quantities: Quantities) -> list[Flowable]:
    """Runs by targets: the concentration of a target that has a curve, and otherwise its area."""
    curves = {name for name, calibration in quantities.calibrations.items() if calibration.curve}

    limited = {
        t.name for t in project.targets if t.reporting_limit or project.method.rules
    } & curves
    figures = project.settings.quantitation.significant_figures

    def cell(run: str, target: str) -> str:
        known = quantities.sums.get((run, target))
        is_reported = target in limited and project.samples.get(run, Sample()).type != "standard"
        if known := known or (quantities.amounts.get((run, target)) if is_reported else None):
            peak = results.peak(run, target)
            signs = " \u25b2" * bool(peak and peak.status == "review")
            signs += " \u270e" * bool(peak and peak.edit == "re-integrated")
            return f"{known.reported(figures) or 'none'} {letters_of(known)}{signs}"
        if (peak := results.peak(run, target)) is None or peak.area is None:
            return STATUS_WORDS[peak.status] if peak else ""
        amount, text = quantities.amounts.get(peak.cell), f"{peak.area:,.0f}"
        if amount and (target in curves or amount.concentration):
            if target not in curves:  # by standard addition, in a column of areas
                return f"{amount.concentration:.4g} {quantities.unit}*"
            text = (f"{amount.concentration:.4g}" if amount.concentration else "none") + "*" * bool(
                amount.flags
            )
        return (
            text
            + " \u25b2" * (peak.status == "review")
            + " \u270e" * (peak.edit == "re-integrated")
        )

    key = "\u25b2 marks a peak still to review, \u270e one re-integrated by hand, and * a flagged concentration."
    story = [pdf.heading("Results"), pdf.body(key + f" {LETTERS}" * bool(limited))]
    calibrated = {*curves, *quantities.sum_names}
    run_share = 2.2 if max(map(len, results.runs)) > 16 else 1.1
    blocks = in_portions((*results.targets, *quantities.sum_names), _TARGETS_ACROSS)
    runs, most = results.runs[: pdf.MOST_ROWS], max(pdf.MOST_ROWS // len(results.runs), 1)
    for targets in blocks[:most]:
        units = (
            f"{name} ({quantities.unit or 'concentration' if name in calibrated else 'area'})"
            for name in targets
        )
        rows = [(run, *(cell(run, target) for target in targets)) for run in runs]
        story += [pdf.table(("Run", *units), rows, (run_share, *[1] * len(targets))), Spacer(0, 8)]
    cut_short = len(blocks) > most or len(runs) < len(results.runs)
    return story + [pdf.body("The workbook has the rest of the results.")] * cut_short


def _method(project: Project) -> list[Flowable]:
    rows = [
        (t.name, f"{t.rt_min:.3f}" if t.rt_min else "", f"{t.ri:g}" if t.ri else "",
         " ".join(map(mz_text, t.mz)), t.internal_standard)
        for t in project.targets
    ]  # fmt: skip
    header = "Target", "RT (min)", "RI", "m/z, quantifier first", "Internal standard"
    return pdf.section("Method", header, (5.5, 1.8, 1.5, 4, 4.5), rows)


def _calibration(project: Project, quantities: Quantities, progress: Progress) -> list[Flowable]:
    calibrations = [c for c in quantities.calibrations.values() if c.points]
    if not calibrations:
        return [pdf.heading("Calibration"), pdf.body("No run is a standard with a concentration.")]
    rows = []
    for c in calibrations:
        numbers = (
            [
                f"{n:#.4g}"
                for n in (c.curve.slope, c.curve.intercept, c.curve.r2, c.curve.lod, c.curve.loq)
            ]
            if c.curve
            else [""] * 5
        )
        model = c.model.replace("_", " ") + f", {c.weighting}" * (c.model != "response_factor")
        rows.append((c.target, model, *numbers, str(c.levels_used), c.message))
    header = "Target", "Model", "Slope", "Intercept", "r\u00b2", "LOD", "LOQ", "Levels", "Remark"
    story = pdf.section("Calibration", header, (4.6, 2.3, 2.3, 2.5, 1.8, 1.9, 1.9, 1.7, 3.4), rows)
    settings = project.settings.quantitation
    steps = ["the area"]
    steps += ["over the internal standard's, where there is one"] * settings.internal_standards
    steps += ["less the blanks' mean"] * settings.subtract_blanks
    steps += ["scaled to the day's median"] * settings.normalise_days
    if dates := {c.stored_on for c in calibrations} - {""}:
        story.append(pdf.body(f"These curves came with the method, and are from {min(dates)}."))
    story.append(
        pdf.body(
            f"The response is {', '.join(steps)}. {LIMITS_METHOD} Crosses are left out of the fit."
        )
    )
    for first in range(0, len(calibrations), 6):
        progress(first, len(calibrations), "Drawing the curves")
        figure = curves_figure(calibrations[first : first + 6], quantities.unit)
        story.append(as_picture(figure))
    return story


def _concentrations(project: Project, quantities: Quantities) -> list[Flowable]:
    rows = [
        (run.name, target, f"{a.concentration:.4g} {unit_of(quantities, run.sample)}" if a.concentration else "",
         "; ".join(filter(None, (*own_flags(a), a.edit, a.letters))))
        for run in project.runs
        if run.sample.type == "sample"
        for target, calibration in quantities.calibrations.items()
        if (a := quantities.amounts.get((run.name, target))) and (calibration.curve or a.concentration)
    ]  # fmt: skip
    if not rows:
        return []
    return pdf.section(
        "Concentrations in the samples",
        ("Run", "Target", "Concentration", "Flags"),
        (4, 5, 3, 5),
        rows,
    )
