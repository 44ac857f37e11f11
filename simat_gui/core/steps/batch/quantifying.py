"""The step that finds and measures the targets in a project's runs."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from itertools import islice, repeat

from msgspec import structs

from simat_gui.core.model.freshness import with_current_results
from simat_gui.core.model.method.reference import TimeScale
from simat_gui.core.model.method.retention import RiTable
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.paged_traces import with_paged_traces
from simat_gui.core.model.runs.run import RunEntry
from simat_gui.core.peaks.measuring.detect import PeakFinder
from simat_gui.core.peaks.measuring.expectation import expectation, isomers_of, with_owners
from simat_gui.core.peaks.measuring.run import MeasuredRun, Recipe, measure
from simat_gui.core.retention.calibration import Calibrate, PiecewiseLinear, calibration_of
from simat_gui.core.steps.batch.carry_over import carry_over_decisions
from simat_gui.core.steps.batch.clusters import cluster_of
from simat_gui.core.steps.batch.learning import learned
from simat_gui.core.steps.batch.preparing import Prepared, load_traces, prepare
from simat_gui.core.steps.batch.references import forget
from simat_gui.core.steps.batch.renewal import Renewal
from simat_gui.core.steps.inputs.run_edits import without_failures
from simat_gui.core.support import paging
from simat_gui.core.support.messages import InputError, Note, Report
from simat_gui.core.support.work import Workforce

_RUNS_A_TASK = 6


def learn(project: Project, report: Report, *, executor: Executor | None = None) -> Project:
    """Give a reference to each target that has none, or that has changed. Nothing is measured."""
    workforce = Workforce(executor, report.progress)
    prepared = prepare(project, report, workforce, PiecewiseLinear)
    return learned(prepared, calibration_of(prepared.ri_table), workforce)


def learn_again(project: Project, report: Report, *, executor: Executor | None = None) -> Project:
    """Learn every reference anew, except those picked by hand. Nothing is measured."""
    return learn(forget(project), report, executor=executor)


def quantify(
    project: Project,
    report: Report,
    *,
    peak_finder: PeakFinder | None = None,
    calibrate: Calibrate = PiecewiseLinear,
    executor: Executor | None = None,
) -> Project:
    """Learn what the method lacks, then measure each run on its own.

    Of a project that has results, only new runs and changed targets are measured.
    `peak_finder` replaces the search for candidate peaks, and `calibrate` the RI calibration.
    With an `executor`, the work is done on it; the results are the same.
    """
    workforce = Workforce(executor, report.progress)
    prepared = prepare(project, report, workforce, calibrate)
    calibration = calibration_of(prepared.ri_table, calibrate)
    before = prepared.project.method
    prepared = replace(prepared, project=learned(prepared, calibration, workforce, peak_finder))
    _check_ratio_reference(prepared.project, report)
    as_usual = peak_finder is None and calibrate is PiecewiseLinear
    renewal = Renewal.of(prepared, _recipe(prepared, peak_finder), as_usual)
    results = renewal.results(_measured(renewal, calibrate, workforce, report))
    if all(peak.status == "not_monitored" for peak in results.peaks):
        report.warn("No run monitored any quantifier at its time: are these the right targets?")
    # References that were learned with a caller's own functions are not kept in the method.
    project = prepared.project if as_usual else replace(prepared.project, method=before)
    measured = with_current_results(project.with_batch(results=results))
    return carry_over_decisions(measured, project.results)


def _recipe(prepared: Prepared, finder: PeakFinder | None) -> Recipe:
    """Gather what measuring needs of the method: each target's expected peak, and the settings."""
    method, settings = prepared.project.method, prepared.project.settings.peaks
    references = {reference.target: reference for reference in method.references}
    isomers = isomers_of(prepared.targets, prepared.listed_min, settings)
    expected = [
        expectation(
            target,
            references[target.name],
            prepared.listed_min[target.name],
            settings,
            [references[name] for name in isomers[target.name]],
            labelled=method.settings.tracing.tracer != "none",
        )
        for target in prepared.targets
    ]
    expected = [
        structs.replace(one, cluster=cluster_of(method, one.target)) if one.target.cluster else one
        for one in expected
    ]
    return Recipe(with_owners(expected), method.time_scale or TimeScale(), settings, finder)


def _measured(
    renewal: Renewal, calibrate: Calibrate, workforce: Workforce, report: Report
) -> dict[str, MeasuredRun]:
    """Measure the runs that are due. A run that cannot be read gets a note, and is left out."""
    prepared, due = renewal.prepared, renewal.due
    entries = [run for run in prepared.project.runs if run.name in due]
    outcomes = workforce.each(
        "Measuring runs",
        _measure_run,
        entries,
        [due[entry.name] for entry in entries],
        [prepared.run_markers.get(entry.name) for entry in entries],
        repeat(prepared.ri_table),
        repeat(calibrate),
        together=_RUNS_A_TASK,
    )
    earlier = set(prepared.project.results.runs if prepared.project.results else ())
    measured, new_failures = {}, []
    for entry, outcome in zip(entries, _paged(outcomes), strict=True):
        if isinstance(outcome, MeasuredRun):
            measured[entry.name] = outcome
        elif entry.name in earlier:
            advice = "Its earlier results are kept; Relink raw files finds a run that has moved."
            text = f"Run not measured again: {outcome}. {advice}"
            report.notes.append(Note(text, skipped=True, relink=True))
        else:
            new_failures.append(outcome)
    without_failures([*measured, *earlier, *new_failures], report)
    return measured


def _paged(outcomes: Iterable[MeasuredRun | InputError]) -> Iterator[MeasuredRun | InputError]:
    """Pass the outcomes on, moving their traces to a temporary file whenever they grow large."""
    waiting, size = [], 0
    for outcome in outcomes:
        waiting.append(outcome)
        if isinstance(outcome, MeasuredRun):
            size += sum(peak.trace.signal.nbytes for peak in outcome.peaks if peak.trace)
        if size > paging.WORTH_A_FILE_BYTES:
            runs = [run for run in waiting if isinstance(run, MeasuredRun)]
            moved = iter(with_paged_traces([peak for run in runs for peak in run.peaks]))
            for one in waiting:
                yield (
                    replace(one, peaks=list(islice(moved, len(one.peaks))))
                    if isinstance(one, MeasuredRun)
                    else one
                )
            waiting, size = [], 0
    yield from waiting


def _measure_run(
    entry: RunEntry,
    recipe: Recipe,
    markers: RiTable | None,
    ri_table: RiTable | None,
    calibrate: Calibrate,
) -> MeasuredRun | InputError:
    """Read and measure one run. Its raw data is not kept."""
    try:
        run = load_traces(entry)
    except InputError as error:
        return error
    return measure(recipe, run, markers, calibration_of(markers or ri_table, calibrate))


def _check_ratio_reference(project: Project, report: Report) -> None:
    wanted = project.settings.peaks.ratio_reference == "standards"
    if wanted and not any(known.source == "standards" for known in project.method.references):
        report.warn("The method was learned without standards, so the library's ratios are used.")
