"""The report of one sample, for a client."""

from datetime import datetime
from pathlib import Path

from reportlab.platypus import Flowable

from simat_gui.core.model.project import Project
from simat_gui.core.model.results.amount import Amount, to_figures
from simat_gui.core.model.results.check_kinds import LETTERS
from simat_gui.core.model.results.quantities import Quantities
from simat_gui.core.quantitation.responses import scales_by_day
from simat_gui.core.reports import pdf

KEY_TO_LETTERS = "< means under the reporting limit. The letters are " + (
    "; ".join(f"{letter}, {meaning}" for letter, meaning in LETTERS.items()) + "."
)


def corrections_in_words(project: Project) -> str:
    """What was done to the results besides reading them from the curve."""
    done = []
    if project.settings.quantitation.subtract_blanks:
        done.append("The method blank was subtracted.")
    if scales_by_day(project.method):
        done.append("The results of each day were scaled to the same median.")
    return " ".join(done)


def write_sample_report(
    path: Path,
    project: Project,
    quantities: Quantities,
    sample: str,
    notes: list[str],
    batch: str,
) -> None:
    """Write one sample's PDF. `notes` go under the title: who reviewed it, and any warning."""
    results, runs = quantities.results_of(sample), quantities.injections[sample]
    story = [
        pdf.title(f"Results for {sample}"),
        *(pdf.body(f"{name}: {text}") for name, text in _facts(project, quantities, runs) if text),
        *map(pdf.body, notes),
        *_results(project, results, has_repeats=len(runs) > 1),
        pdf.small(
            f"\u00b1 is the 95 % interval from the calibration curve alone. {KEY_TO_LETTERS}"
        ),
    ]
    recoveries = [
        (check.target, check.run, check.value_text or "no result", check.limit_text)
        for check in quantities.checks
        if check.code == "surrogate" and check.run in runs
    ]
    if recoveries:
        header = "Compound", "Injection", "Recovery", "Limits (%)"
        story += pdf.section("Surrogates", header, (2, 2, 1, 1), recoveries)
    if told := sorted({one for *_, amount in results for one in amount.qualifiers}):
        story += pdf.section("Qualifiers", ("Letter", "Reason"), (1, 11), told)
    pdf.write_pdf(path, f"Sample {sample} of batch {batch}", story, project.simulated)


def _facts(
    project: Project, quantities: Quantities, runs: tuple[str, ...]
) -> list[tuple[str, str]]:
    facts = [("Laboratory", project.method.laboratory)]
    for run in (run for run in project.runs if run.name in runs):
        sample, injected = project.samples[run.name], run.injected.replace("T", " ")[:16]
        dilution = "not known" if sample.has_unknown_factor else f"{sample.dilution:g}"
        if len(runs) > 1:
            facts.append((f"Injection {run.name}", f"{injected} dilution {dilution}".strip()))
        else:
            facts += [("Injected", injected), ("Dilution", dilution)]
    first, stored = project.samples[runs[0]], project.method.calibration
    is_stored = stored and project.batch.uses_stored_calibration
    return [
        *facts,
        ("Amount", f"{first.amount:g} {first.amount_unit}".strip() if first.amount else ""),
        (
            "Calibration",
            f"stored with the method, from {stored.date}" if stored and is_stored else "",
        ),
        ("Corrections", corrections_in_words(project)),
        ("Judged by", quantities.rules_title),
        ("Issued", f"{datetime.now():%Y-%m-%d}"),
    ]


def _results(
    project: Project, results: list[tuple[str, str, Amount]], has_repeats: bool
) -> list[Flowable]:
    figures = project.settings.quantitation.significant_figures
    by_hand = dict(project.batch.chosen_injections)
    rows = []
    for name, run, amount in results:
        remarks = [] if amount.is_below_limit else [flag.text for flag in amount.flags]
        if amount.edit and (amount.edit != "accepted" or not amount.is_below_limit):
            remarks.append(amount.edit)
        if has_repeats and run:
            remarks.insert(
                0, f"from {run}, chosen by hand" if (run, name) in by_hand else f"from {run}"
            )
        is_a_number = amount.uncertainty and not amount.is_below_limit
        rows.append((
            name,
            amount.reported(figures) or "no result",
            to_figures(amount.uncertainty or 0, 2) if is_a_number else "",
            amount.unit,
            to_figures(amount.reporting_limit, figures) if amount.reporting_limit else "",
            amount.letters,
            "; ".join(remarks),
        ))  # fmt: skip
    header = "Compound", "Result", "\u00b1", "Unit", "Reporting limit", "Qualifiers", "Remark"
    return pdf.section("Results", header, (5, 2, 1.6, 2, 2.3, 2.3, 5), rows)
