"""The PDF report of a batch."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import chain
from pathlib import Path

from reportlab.platypus import Flowable, Spacer

from simat_gui import __version__
from simat_gui.core.formats.tables.table_writer import cell_text
from simat_gui.core.model.library.spectrum import mz_text
from simat_gui.core.model.method.calibration import LIMITS_METHOD, Calibration
from simat_gui.core.model.project import AuditEntry, Project
from simat_gui.core.model.results.check_kinds import KINDS
from simat_gui.core.model.results.palette import COLOURS, STATUS_WORDS
from simat_gui.core.model.results.peak import Cell, Peak
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.model.results.quantities import Quantities
from simat_gui.core.model.results.verdict import Verdict, checks_summary
from simat_gui.core.reports import charts, pdf
from simat_gui.core.reports.quantity_tables import curve_remark, settings_table
from simat_gui.core.reports.sample_report import KEY_TO_LETTERS, corrections_in_words
from simat_gui.core.support.messages import Progress, counted, listed
from simat_gui.core.support.work import in_portions

_MOST_NOTES, _TARGETS_ACROSS, _CURVES_ACROSS, _CURVE_HEIGHT = 20, 5, 3, 100
_TO_REVIEW, _BY_HAND, _NOT_REPORTED = "\u25b2", "\u270e", "\u2020"


@dataclass(frozen=True)
class BatchReport:
    name: str
    project: Project
    results: Results
    quantities: Quantities
    verdict: Verdict
    statement: str  # who reviewed it
    notes: Sequence[str]
    decisions: Sequence[tuple[Cell, str, str]]  # each with its kind and its reason
    audit: Sequence[AuditEntry]

    def write(
        self,
        path: Path,
        studies: Sequence[Flowable],
        chromatograms: Sequence[Flowable],
        progress: Progress,
    ) -> None:
        story = [
            *self._opening(),
            *self._results(),
            *self._method(),
            *self._calibration(),
            *self._concentrations(),
            *studies,
            *self._quality_control(),
            *self._review(),
            *self._settings(),
            *chromatograms,
        ]
        progress(0, 0, "Writing the report")
        pdf.write_pdf(path, f"Batch report: {self.name}", story, self.project.simulated)

    def _opening(self) -> list[Flowable]:
        results, counts = self.results, Counter[str](peak.status for peak in self.results.peaks)
        statuses = ", ".join(
            f"{counts[status]:,} {words}" for status, words in STATUS_WORDS.items()
        )
        edits = Counter(kind for _, kind, _ in self.decisions)
        by_hand = ", ".join(f"{count:,} {kind}" for kind, count in edits.items())
        size = f"{counted(len(results.runs), 'run')} and {counted(len(results.targets), 'target')}"
        story = [
            pdf.title(f"Batch report: {self.name}"),
            pdf.body(f"SIMAT GUI {__version__}, {datetime.now():%Y-%m-%d %H:%M}."),
            pdf.body(f"{size}: {statuses}. By hand: {by_hand or 'none'}."),
            pdf.heading("Verdict"),
            pdf.body(f"{self.verdict.text} {self.statement}".strip()),
        ]
        if problems := self.verdict.problems[: pdf.MOST_ROWS]:
            rows = [(p.text, listed(list(p.samples), 12) or "none", p.advice) for p in problems]
            header = "What failed", "Samples that it touches", "What to do"
            story += [pdf.table(header, rows, (5, 3, 3)), Spacer(0, 6)]
        story += [pdf.body(f"Note: {note}") for note in self.notes[:_MOST_NOTES]]
        if len(self.notes) > _MOST_NOTES:
            story.append(pdf.body("The workbook has further findings."))
        return story

    def _results(self) -> list[Flowable]:
        """A table of runs by targets. It has areas for the targets that have no curve."""
        results, quantities = self.results, self.quantities
        key = (
            f"{_TO_REVIEW} marks a peak still to review, and {_BY_HAND} one re-integrated by hand."
        )
        if quantities.chosen:
            key += f" {_NOT_REPORTED} marks a result that is reported from another injection."
        story = [pdf.heading("Results"), pdf.body(f"{key} {KEY_TO_LETTERS}")]
        run_share = 2.2 if max(map(len, results.runs)) > 16 else 1.1
        blocks = in_portions((*results.targets, *quantities.sum_names), _TARGETS_ACROSS)
        runs, most = results.runs[: pdf.MOST_ROWS], max(pdf.MOST_ROWS // len(results.runs), 1)
        for names in blocks[:most]:
            units = {name: self._column_unit(name) for name in names}
            # The letters have a column of their own, so that the numbers stay aligned.
            titles = ((f"{name} ({units[name] or 'concentration'})", "") for name in names)
            rows = [
                (run, *chain.from_iterable(self._cell(run, name, units[name]) for name in names))
                for run in runs
            ]
            header = "Run", *chain.from_iterable(titles)
            shares = run_share, *[0.7, 0.3] * len(names)
            story += [pdf.table(header, rows, shares), Spacer(0, 8)]
        if len(blocks) > most or len(runs) < len(results.runs):
            story.append(pdf.body("The workbook has the rest of the results."))
        return story

    def _column_unit(self, name: str) -> str:
        if name in self.quantities.sum_names:
            return self.quantities.sums[self.results.runs[0], name].unit
        calibration = self.quantities.calibrations.get(name)
        return calibration.unit if calibration and calibration.curve else "area"

    def _cell(self, run: str, name: str, column_unit: str) -> tuple[str, str]:
        """A result, and its letters and signs."""
        quantities, peak = self.quantities, self.results.peak(run, name)
        is_sum = name in quantities.sum_names
        amount = quantities.sums[run, name] if is_sum else quantities.amounts.get((run, name))
        if amount is None:
            return "", ""
        if amount.has_result:
            text = amount.reported(self.project.settings.quantitation.significant_figures)
            if self.project.samples[run].type == "standard" and amount.concentration:
                # The lowest standard often comes out under its own limit.
                text = f"{amount.concentration:.4g}"
            if amount.unit != column_unit:
                text += f" {amount.unit or '(concentration)'}"
        elif peak and peak.area is None:
            text = STATUS_WORDS[peak.status]
        else:
            text = f"{peak.area:,.0f}" if peak and column_unit == "area" else "none"
        signs = [amount.letters]
        if peak and peak.status == "review":
            signs.append(_TO_REVIEW)
        if peak and peak.edit == "re-integrated":
            signs.append(_BY_HAND)
        if (
            run in quantities.sample_of
            and name in quantities.analytes
            and not quantities.is_reported(run, name)
        ):
            signs.append(_NOT_REPORTED)
        return text, " ".join(filter(None, signs))

    def _method(self) -> list[Flowable]:
        rows = [
            (t.name, f"{t.rt_min:.3f}" if t.rt_min else "", f"{t.ri:g}" if t.ri else "",
             ", ".join(map(mz_text, t.mz)), t.internal_standard)
            for t in self.project.targets
        ]  # fmt: skip
        header = "Target", "RT (min)", "RI", "m/z, quantifier first", "Internal standard"
        return pdf.section("Method", header, (5.5, 1.8, 1.5, 4, 4.5), rows)

    def _calibration(self) -> list[Flowable]:
        parts = [part for part in self.quantities.parts if part.calibration.points]
        if not parts:
            return [
                pdf.heading("Calibration"),
                pdf.body("No run is a standard with a concentration."),
            ]
        calibrations, rows = [part.calibration for part in parts], []
        for part, c in zip(parts, calibrations, strict=True):
            terms = (
                (c.curve.slope, c.curve.intercept, c.curve.r2, c.curve.lod, c.curve.loq)
                if c.curve
                else ()
            )
            numbers = [f"{term:#.4g}" for term in terms] or [""] * 5
            model = c.model.replace("_", " ")
            model += "" if c.model == "response_factor" else f", {c.weighting}"
            history = [f"{p.run} is left out ({p.left_out})." for p in c.points if p.left_out]
            history += [f"ICV {c.verification_text}."] if c.verifications else []
            remark = " ".join((curve_remark(part), *history)).strip()
            rows.append((c.title, model, *numbers, str(c.levels_used), remark))
        header = (
            "Target",
            "Model",
            "Slope",
            "Intercept",
            "r\u00b2",
            "LOD",
            "LOQ",
            "Levels",
            "Remark",
        )
        story = pdf.section(
            "Calibration", header, (4.4, 2.3, 2.3, 2.5, 1.8, 1.9, 1.9, 1.7, 4), rows
        )
        if dates := {c.stored_on for c in calibrations} - {""}:
            story.append(pdf.body(f"These curves came with the method, and are from {min(dates)}."))
        response = "The response is the area."
        if self.project.settings.quantitation.internal_standards:
            response = "The response is the area, over the internal standard's where there is one."
        sentences = response, corrections_in_words(self.project), LIMITS_METHOD
        story.append(
            pdf.body(f"{' '.join(filter(None, sentences))} Crosses are left out of the fit.")
        )
        story.append(charts.tiled([_curve_tile(one) for one in calibrations], _CURVES_ACROSS))
        return story

    def _concentrations(self) -> list[Flowable]:
        quantities = self.quantities
        figures = self.project.settings.quantitation.significant_figures
        rows = [
            (
                sample if run in (sample, "") else f"{sample}, from {run}",
                name,
                f"{amount.reported(figures)} {amount.unit}",
                amount.letters,
                "; ".join(filter(None, (*(flag.text for flag in amount.flags), amount.edit))),
            )
            for sample in quantities.injections
            for name, run, amount in quantities.results_of(sample)
            if amount.has_result
        ]
        if not rows:
            return []
        header = "Sample", "Target", "Result", "Letters", "Flags"
        return pdf.section("Concentrations in the samples", header, (4, 5, 3, 1.6, 5), rows)

    def _quality_control(self) -> list[Flowable]:
        quantities = self.quantities
        failed = [
            (
                c.kind,
                c.target,
                c.place.removeprefix(" in "),
                c.value_text if c.made else "not made",
                c.limit_text,
                c.remark,
            )
            for c in quantities.standing
            if c.is_failure and c.key != "review"  # those are under "Peaks still to review"
        ]
        limits = [
            (
                KINDS[one.code].title,
                one.target or "all",
                f"{one.text} {KINDS[one.code].unit}",
                one.source,
            )
            for one in quantities.limits
        ]
        return [
            *pdf.section(
                f"Quality control: {checks_summary(quantities.checks)}",
                ("Check", "Target", "Where", "Value", "Limit", "Remark"), (3, 3, 2, 1.5, 1.5, 7), failed,
            ),
            *pdf.section("Limits that were applied", ("Check", "Targets", "Limit", "Source"), (5, 3, 3, 7), limits),
        ]  # fmt: skip

    def _review(self) -> list[Flowable]:
        waiting = [
            (peak.run, peak.target, " ".join(flag.text for flag in peak.flags))
            for peak in self.quantities.to_review
        ]
        story = pdf.section("Peaks still to review", ("Run", "Target", "Why"), (3, 4, 9), waiting)
        if harmless := len(self.quantities.harmless):
            others = counted(harmless, "other doubtful peak")
            story.append(pdf.body(f"No result and no check depends on the {others}."))
        decided = {cell for cell, *_ in self.decisions}
        comments = [
            (cell, "comment", "") for cell, _ in self.project.batch.comments if cell not in decided
        ]
        rows = []
        for cell, kind, reason in (*self.decisions, *comments):
            automatic = self.project.results.peak(*cell) if self.project.results else None
            peak = self.results.peak(*cell)
            words = "; ".join(filter(None, (reason, peak.comment if peak else "")))
            rows.append((*cell, kind, _area(automatic), _area(peak), words))
        rows += [
            (run, "all", f"repeats {sample.repeat_of}", "", "", "")
            for run, sample in self.project.samples.items()
            if sample.repeat_of
        ]
        header = "Run", "Target", "Edit", "Automatic area", "Reported area", "Reason or comment"
        story += pdf.section("Manual edits", header, (3, 4, 2.4, 2.5, 2.5, 4), rows)
        if self.audit:
            people = ", ".join(sorted({entry.who for entry in self.audit}))
            story.append(
                pdf.body(
                    f"The audit trail has {len(self.audit):,} entries, by {people}; see the workbook."
                )
            )
        return story

    def _settings(self) -> list[Flowable]:
        table = settings_table(self.project).rows
        settings = [(str(row[0]), f"{cell_text(row[1])} {row[2]}") for row in table]
        if len(settings) % 2:
            settings.append(("", ""))
        half = len(settings) // 2
        paired = [(*a, *b) for a, b in zip(settings[:half], settings[half:], strict=True)]
        runs = [(run.name, run.sample.type, run.checksum) for run in self.project.runs]
        return [
            *pdf.section("Settings", ("Setting", "Value") * 2, (4, 3.5) * 2, paired),
            *pdf.section("Input files", ("Run", "Type", "SHA-256"), (4.2, 1.7, 11), runs),
        ]


def _curve_tile(calibration: Calibration) -> list[Flowable]:
    series, title = [], calibration.title
    if curve := calibration.curve:
        levels = [curve.highest * step / 20 for step in range(21)]
        series.append(charts.Series(levels, list(map(curve.response, levels)), "line", "#4d4d4d"))
        title += f", r\u00b2 {curve.r2:.4f}"
    for is_left_out in (False, True):
        points = [
            p
            for p in calibration.points
            if p.response is not None and bool(p.left_out) == is_left_out
        ]
        x, y = [point.level for point in points], [point.response or 0.0 for point in points]
        series.append(
            charts.Series(
                x, y, "crosses" if is_left_out else "dots", COLOURS[3 if is_left_out else 0]
            )
        )
    return [
        pdf.small(title),
        charts.Chart(series, charts.tile_width(_CURVES_ACROSS), _CURVE_HEIGHT),
        pdf.small(f"Response against {calibration.unit or 'concentration'}"),
    ]


def _area(peak: Peak | None) -> str:
    return f"{peak.area:,.0f}" if peak and peak.area else "no peak"
