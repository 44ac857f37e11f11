"""The comparison of groups, their labelling, and each specimen's values, as tables."""

from collections.abc import Iterator, Sequence

from simat_gui.core.formats.tables.table_writer import Cell, Table
from simat_gui.core.model.results.groups import Comparison, Group, Labelling, Specimen
from simat_gui.core.reports.result_tables import significant
from simat_gui.core.studies.study import Study


def study_tables(study: Study) -> dict[str, Table]:
    """By file name without `.csv`. A batch without groups has none."""
    tables = {}
    if study.comparisons:
        tables["groups"] = groups_table(study.comparisons)
    if study.labellings:
        tables["labelling"] = labelling_table(list(study.labellings.values()))
    if tables:
        tables["specimens"] = specimens_table(study)
    return tables


def groups_table(comparisons: Sequence[Comparison]) -> Table:
    header = (
        "target group n mean cv_pct fold_change p_value adjusted_p absent to_review quantity test"
        " time time_unit sd unit control fold_low fold_high p_vs_control adjusted_p_vs_control"
        " not_detected failed_checks qualifiers remark"
    ).split()
    rows = [_group_row(one, group) for one in comparisons for group in one.groups]
    return Table(header, [[row.get(column) for column in header] for row in rows])


def _counts(group: Group) -> dict[str, Cell]:
    return {
        "group": group.name,
        "time": group.time,
        "time_unit": group.time_unit,
        "n": len(group.values),
        "mean": significant(group.mean),
        "sd": significant(group.sd),
        "absent": group.absent + group.unmeasured,  # every sample without a value
        "not_detected": group.absent,
        "to_review": group.to_review,
        "failed_checks": group.failed,
        "qualifiers": group.letters,
    }


def _group_row(comparison: Comparison, group: Group) -> dict[str, Cell]:
    row = _counts(group) | {
        "target": comparison.target,
        "cv_pct": significant(group.cv_pct),
        "p_value": significant(comparison.p_value),
        "adjusted_p": significant(comparison.adjusted_p),
        "quantity": comparison.quantity,
        "unit": comparison.unit,
        "test": comparison.test,
        "control": group.title,
    }
    contrast = next((one for one in comparison.contrasts if one.group is group), None)
    if contrast is None:  # this is the control
        return row | {"fold_change": 1.0 if group.mean else None}
    return row | {
        "fold_change": significant(contrast.fold_change),
        "fold_low": significant(contrast.fold_low),
        "fold_high": significant(contrast.fold_high),
        "p_vs_control": significant(contrast.p_value),
        "adjusted_p_vs_control": significant(contrast.adjusted_p),
        "control": contrast.control.title if contrast.control else None,
        "remark": contrast.remark,
    }


def labelling_table(labellings: Sequence[Labelling]) -> Table:
    header = (
        "target group time time_unit quantity n mean sd absent not_detected to_review"
        " failed_checks qualifiers"
    ).split()
    rows = [
        _counts(group) | {"target": one.target, "quantity": quantity}
        for one in labellings
        for quantity, groups in one.by_quantity.items()
        for group in groups
    ]
    return Table(header, [[row[column] for column in header] for row in rows])


def specimens_table(study: Study) -> Table:
    """One row for each specimen, not each run, so that a test made on the table has the right n."""
    header = (
        "target quantity unit group time specimen value status failed_check qualifiers"
        " replicates_disagree runs"
    )
    rows = [
        (target, quantity, unit, group.name, group.time, *_specimen_cells(specimen))
        for target, quantity, unit, groups in _measures(study)
        for group in groups
        for specimen in group.specimens
    ]
    return Table(header.split(), rows)


def _measures(study: Study) -> Iterator[tuple[str, str, str, Sequence[Group]]]:
    for one in study.comparisons:
        yield one.target, one.quantity, one.unit, one.groups
    for target, labelling in study.labellings.items():
        for quantity, groups in labelling.by_quantity.items():
            yield target, quantity, "fraction", groups


def _specimen_cells(specimen: Specimen) -> tuple[Cell, ...]:
    readings = specimen.readings
    statuses = {reading.status for reading in readings}
    status: str = next(one for one in ("found", "absent", "unmeasured") if one in statuses)
    if status == "found" and any(reading.awaits_review for reading in readings):
        status = "review"
    letters = sorted({letter for reading in readings for letter in reading.letters.split()})
    return (
        specimen.name,
        significant(specimen.value),
        status,
        any(reading.has_failed for reading in readings),
        " ".join(letters),
        specimen.replicates_disagree,
        "; ".join(reading.run for reading in readings),
    )
