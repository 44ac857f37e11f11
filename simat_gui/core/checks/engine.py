"""Work out a batch: its curves, its concentrations, its checks, and the letters that follow."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from simat_gui.core.checks.across_targets import checks_across_targets
from simat_gui.core.checks.blank_checks import blank_checks
from simat_gui.core.checks.control_checks import control_checks, verifications
from simat_gui.core.checks.covered import covered_absence_checks
from simat_gui.core.checks.curve_checks import curve_checks
from simat_gui.core.checks.harmless import harmless_runs
from simat_gui.core.checks.identity_checks import identity_checks
from simat_gui.core.checks.injections import (
    agreement_checks,
    chosen_injections,
    injections_of_samples,
    of_the_same_extract,
)
from simat_gui.core.checks.lettering import LetteredAmounts, Sums
from simat_gui.core.checks.limits import rules_in_force
from simat_gui.core.checks.recovery_checks import spike_checks, surrogate_checks
from simat_gui.core.checks.result_checks import result_checks
from simat_gui.core.checks.sequence_checks import sequence_checks
from simat_gui.core.checks.sheet_checks import (
    copy_checks,
    measurement_checks,
    missing_control_checks,
    sheet_checks,
    stored_curve_checks,
)
from simat_gui.core.checks.standard_checks import internal_standard_checks
from simat_gui.core.checks.strays import stray_checks
from simat_gui.core.checks.subject import Subject, analytes_of
from simat_gui.core.checks.unit_checks import unit_checks
from simat_gui.core.model.batch import needs_review
from simat_gui.core.model.method.calibration import Calibration
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.checks import Check
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.model.results.quantities import Quantities, TargetResults
from simat_gui.core.quantitation.calibrating import borrows_a_curve, calibration_of
from simat_gui.core.quantitation.concentrations import concentrations
from simat_gui.core.quantitation.measured import Measured
from simat_gui.core.quantitation.responses import responses
from simat_gui.core.quantitation.sequence import RunSequence, sequences_of
from simat_gui.core.quantitation.sums import parts_of_sums
from simat_gui.core.quantitation.units import in_curve_unit
from simat_gui.core.support.memo import Memo
from simat_gui.core.support.messages import InputError, Progress, no_progress


def work_out(
    project: Project, progress: Progress = no_progress, memo: Memo | None = None
) -> Quantities:
    """Work out the curves, concentrations and checks of a project's peaks.

    With the `memo` of an earlier call, only what has changed since is worked out again.
    """
    results, method, memo = project.curated, project.method, memo or Memo()
    if results is None:
        raise InputError("Results", "there are none yet; find the peaks first")
    sequences = sequences_in(project, memo)
    parts: list[TargetResults] = []
    checks: list[Check] = []
    for sequence in sequences:
        of_targets = _of_all_targets(project, results, sequence, progress, memo)
        of_batch = (
            *memo.call(sequence.batch, sequence_checks, method, sequence, _is_stored(project)),
            *checks_across_targets(method, sequence, of_targets),
            *memo.call(sequence.batch, sheet_checks, method, sequence, len(sequences) > 1),
            *measurement_checks(project, sequence),
            *stray_checks(method, results, sequence),
            *copy_checks(project, sequence),
            *missing_control_checks(project, sequence),
            *(stored_curve_checks(method, sequence) if _is_stored(project) else ()),
        )
        parts += of_targets
        checks += _named_for(sequence, of_batch)
    analytes = tuple(name for name in analytes_of(method) if name in results.by_target)
    injections = injections_of_samples(sequences)
    repeated = {sample: runs for sample, runs in injections.items() if len(runs) > 1}
    if repeated:
        of_parts = [check for part in parts for check in part.standing]
        checks += list(of_the_same_extract(project, repeated, chain(checks, of_parts)))
        so_far = LetteredAmounts(parts, tuple(checks))
        checks += agreement_checks(project, repeated, analytes, so_far, of_parts)
    amounts = LetteredAmounts(parts, checks)
    chosen = chosen_injections(project, repeated, analytes, amounts)
    sums, absent_parts = parts_of_sums(method.targets), method.settings.quantitation.absent_parts
    rules = rules_in_force(method)
    return Quantities(
        rules_title=rules.own.title,
        limits=rules.limits,
        parts=tuple(parts),
        batch_checks=tuple(checks),
        amounts=amounts,
        sums=Sums(amounts, results.runs, sums, absent_parts, {}),
        sum_names=tuple(sums),
        analytes=analytes,
        injections=injections,
        chosen=chosen,
        combined_sums=Sums(amounts, tuple(repeated), sums, absent_parts, chosen),
    )


def _is_stored(project: Project) -> bool:
    return project.batch.uses_stored_calibration and project.method.calibration is not None


def sequences_in(project: Project, memo: Memo | None = None) -> list[RunSequence]:
    injected = {run.name: run.injected for run in project.runs}
    awaited = {file: project.method.at_its_level(sample) for file, sample in project.batch.awaited}
    awaited |= {name: one.sample for name, one in project.batch.still_removed.items()}
    measured = project.results.runs if project.results else ()
    inputs = project.samples, injected, measured, awaited, _is_stored(project)
    return (memo or Memo()).call("", sequences_of, *inputs)


def _named_for(sequence: RunSequence, checks: Sequence[Check]) -> Sequence[Check]:
    """Mark the checks with the name of the sequence's batch, if it has one."""
    return [replace(check, batch=sequence.batch) for check in checks] if sequence.batch else checks


def _of_all_targets(
    project: Project, results: Results, sequence: RunSequence, progress: Progress, memo: Memo
) -> list[TargetResults]:
    method, peaks = project.method, results.by_target
    targets = [target for target in method.targets if target.name in peaks]
    reasons = dict(project.batch.exclusion_reasons)
    excluded: dict[str, dict[str, str]] = {}
    for run, name in project.batch.excluded_points:
        excluded.setdefault(name, {})[run] = reasons.get((run, name), "")
    found: dict[str, TargetResults] = {}
    lenders: dict[str, Calibration] = {}
    # Lenders of curves come first.
    for done, target in enumerate(sorted(targets, key=borrows_a_curve)):
        progress(done, len(targets), "Calibrating")
        measured = Measured(
            method,
            sequence,
            _is_stored(project),
            target,
            peaks[target.name],
            peaks.get(method.standard_name(target), {}),
            excluded.get(target.name, {}),
        )
        key, lender = (sequence.batch, target.name), lenders.get(target.curve_of)
        found[target.name] = memo.call(key, _of_target, measured, lender)
        if not borrows_a_curve(target):
            lenders[target.name] = found[target.name].calibration
    return [found[target.name] for target in targets]


def _of_target(measured: Measured, lender: Calibration | None) -> TargetResults:
    """One target in one batch: responses, then the curve, concentrations and checks."""
    target, unit_doubts = in_curve_unit(measured)
    measured = replace(measured, target=target)
    raw = responses(measured)
    calibration = calibration_of(measured, raw, lender)
    subject = Subject(measured, calibration, raw, concentrations(measured, raw, calibration))
    checks = [*_checks(subject), *unit_checks(subject, unit_doubts)]
    harmless = harmless_runs(subject, checks)
    if subject.name in analytes_of(measured.method):
        checks += [*result_checks(subject, harmless), *covered_absence_checks(subject)]
    if calibration.curve and not calibration.borrowed:
        calibration = replace(calibration, verifications=verifications(subject))
    named = tuple(_named_for(measured.sequence, checks))
    doubtful = (peak for run in raw if needs_review(peak := measured.peaks[run]))
    return TargetResults(
        calibration,
        subject.midpoint,
        measured.peaks,
        subject.amounts,
        checks=named,
        standing=tuple(check for check in named if check.stands),
        to_review=tuple(peak for peak in doubtful if peak.run not in harmless),
        harmless=frozenset((run, subject.name) for run in harmless),
    )


def _checks(subject: Subject) -> Iterator[Check]:
    if subject.measured.is_internal_standard:
        yield from internal_standard_checks(subject)
        return
    yield from curve_checks(subject)
    yield from control_checks(subject)
    if subject.measured.target.role == "surrogate":
        yield from surrogate_checks(subject)
    else:
        yield from identity_checks(subject)
        yield from blank_checks(subject)
        yield from spike_checks(subject)
