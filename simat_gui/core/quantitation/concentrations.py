"""From responses to concentrations, and the checks on them."""

from dataclasses import replace
from functools import partial

from simat_gui.core.model.checks import Check
from simat_gui.core.model.memo import Memo
from simat_gui.core.model.messages import InputError, Progress, no_progress
from simat_gui.core.model.peak import Cell, Peak
from simat_gui.core.model.project import Project
from simat_gui.core.model.quantities import Amount, Calibration, Quantities
from simat_gui.core.model.results import Results
from simat_gui.core.model.sample import CONTROLS, Sample
from simat_gui.core.model.target import Target
from simat_gui.core.quantitation import quality
from simat_gui.core.quantitation.calibrating import borrowed_calibration, own_calibration
from simat_gui.core.quantitation.responses import responses
from simat_gui.core.quantitation.rules.judging import judge, qualified
from simat_gui.core.quantitation.standard_addition import by_standard_addition
from simat_gui.core.quantitation.sums import sums_of

_STATED = "standard", "addition", "mdl", "matrix spike", "matrix spike duplicate", *CONTROLS


def work_out(
    project: Project, progress: Progress = no_progress, memo: Memo | None = None
) -> Quantities:
    """With the `memo` of an earlier call, only the targets whose peaks have changed are redone."""
    results, samples, memo = project.curated, project.samples, memo or Memo()
    if results is None:
        raise InputError("Results", "there are none yet; find the peaks first")
    batch = project.batch
    stored = project.method.calibration if batch.uses_stored_calibration else None
    stated = {sample.unit for sample in samples.values() if sample.type in _STATED}
    units = sorted({*stated, stored.unit if stored else ""} - {""})
    targets = [target for target in project.targets if target.name in results.targets]
    peaks = {name: {p.run: p for p in results.of_target(name)} for name in results.targets}
    shared = project.method, batch.runs, batch.excluded_points, stored
    calibrations, found = {}, {}
    for done, target in enumerate(targets):
        progress(done, 2 * len(targets), "Calibrating")
        found[target.name], calibrations[target.name] = memo.of(
            ("curve", target.name),
            (
                *shared,
                *peaks[target.name].values(),
                *peaks.get(target.internal_standard, {}).values(),
            ),
            partial(_calibrated, project, results, target, peaks[target.name], units),
        )
    calibrations |= {
        target.name: borrowed_calibration(project, target, calibrations)
        for target in targets
        if target.curve_of or target.relative_response
    }
    amounts: dict[Cell, Amount] = {}
    checks: list[Check] = []
    for done, target in enumerate(targets, len(targets)):
        progress(done, 2 * len(targets), "Calibrating")
        inputs = found[target.name], calibrations[target.name]
        own, own_checks = memo.of(
            ("amounts", target.name),
            inputs,
            partial(_amounts, project, target, peaks[target.name], *inputs),
        )
        amounts |= own
        checks += own_checks
    if rules := project.method.rules:
        checks = judge(project, rules, calibrations, amounts)
        amounts = qualified(amounts, checks)
    else:
        _flag_users_of_bad_standards(project, checks, amounts)
    analytes = [t.name for t in targets if t.name not in project.method.internal_standards]
    return Quantities(
        units[0] if len(units) == 1 else "",
        calibrations,
        amounts,
        tuple(checks),
        quality.principal_components(amounts, analytes, samples),
        sums_of(project, amounts),
    )


def _calibrated(
    project: Project, results: Results, target: Target, peaks: dict[str, Peak], units: list[str]
) -> tuple[dict[str, Amount], Calibration]:
    raw = responses(results, target, project.samples, project.settings.quantitation)
    return raw, own_calibration(project, target, raw, peaks, units)


def _amounts(
    project: Project,
    target: Target,
    peaks: dict[str, Peak],
    raw: dict[str, Amount],
    calibration: Calibration,
) -> tuple[dict[Cell, Amount], list[Check]]:
    samples = project.samples
    own = {run: _concentration(a, target, calibration, samples[run]) for run, a in raw.items()}
    if target.name not in project.method.internal_standards:
        own |= by_standard_addition(target.name, raw, samples)
    checks = [] if project.method.rules else _default_checks(project, target, peaks, own)
    return {(run, target.name): amount for run, amount in own.items()}, checks


def _default_checks(
    project: Project, target: Target, peaks: dict[str, Peak], amounts: dict[str, Amount]
) -> list[Check]:
    is_standard = target.name in project.method.internal_standards
    check = quality.standard_checks if is_standard else quality.target_checks
    checks = check(target.name, amounts, peaks, project.samples, project.settings.quantitation)
    # Blanks are spiked with a surrogate.
    unfit = ("blank", "carry-over") * (target.role == "surrogate")
    return [one for one in checks if one.kind not in unfit]


def _flag_users_of_bad_standards(
    project: Project, checks: list[Check], amounts: dict[Cell, Amount]
) -> None:
    in_use = project.targets if project.settings.quantitation.internal_standards else ()
    for failed in (c for c in checks if c.kind == "internal standard" and not c.passed):
        cells = {(failed.where, t.name) for t in in_use if t.internal_standard == failed.target}
        for cell in cells & amounts.keys():
            flags = *amounts[cell].flags, "internal standard out of limits"
            amounts[cell] = replace(amounts[cell], flags=flags)


def _concentration(
    amount: Amount, target: Target, calibration: Calibration, sample: Sample
) -> Amount:
    if (curve := calibration.curve) is None:
        lacks = ("no calibration curve",) * (amount.response is not None)
        return replace(amount, flags=amount.flags + lacks)
    limit = (target.reporting_limit or curve.lowest) * sample.factor or None
    if amount.response is None:
        return replace(amount, reporting_limit=limit)
    level = curve.level(amount.response)
    flags = list(amount.flags)
    if level is None:
        flags.append(
            "above the range" if amount.response > curve.response(curve.lowest) else "below LOD"
        )
    elif level < curve.loq:
        flags.append("below LOD" if level < curve.lod else "below LOQ")
    elif sample.type != "standard" and not curve.lowest <= level <= curve.highest:
        flags.append("above the range" if level > curve.highest else "below the lowest standard")
    flags += ["doubtful curve"] * bool(calibration.message)
    flags += ["not from its own standards"] * bool(calibration.borrowed)
    if level is None or level <= 0:  # a negative concentration is no number to report
        return replace(amount, flags=tuple(flags), reporting_limit=limit)
    doubt = curve.uncertainty(level)
    return Amount(
        amount.response,
        level * sample.factor,
        tuple(flags),
        amount.edit,
        doubt and doubt * sample.factor,
        limit,
    )
