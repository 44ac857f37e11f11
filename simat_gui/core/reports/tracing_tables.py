"""Isotopologues and enrichment as tables, and the raw areas as IsoCor reads them."""

from simat_gui.core.formats.tables.table_writer import Cell, Table
from simat_gui.core.model.method.settings import TRACERS
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.reports.result_tables import rounded, significant
from simat_gui.core.tracing.formulas import atoms, written


def isotopologues_table(results: Results) -> Table:
    rows = [
        (
            peak.run, peak.target, n, ion.mz, significant(ion.area),
            round(peak.label.fractions[n], 7) if peak.label else None, peak.status,
        )
        for peak in results.peaks
        if peak.is_cluster
        for n, ion in enumerate(peak.ions[1:])
    ]  # fmt: skip
    return Table("run target isotopologue mz area fraction status".split(), rows)


def enrichment_table(results: Results) -> Table:
    rows = [
        (
            peak.run, peak.target, peak.status, rounded(label.enrichment if label else None, 6),
            significant(label.total_area if label else None), rounded(label.residual if label else None, 6),
            " ".join(flag.text for flag in peak.flags), peak.edit,
        )
        for peak in results.peaks
        if peak.is_cluster
        for label in [peak.label]
    ]  # fmt: skip
    return Table("run target status enrichment total_area residual flags edit".split(), rows)


def isocor_tables(project: Project, results: Results) -> dict[str, Table]:
    """IsoCor's input tables, by file name.

    To IsoCor, the atoms that can be labelled are the metabolite, and the rest its derivative.
    """
    element, _ = TRACERS.get(project.settings.tracing.tracer, ("", 0))
    peaks = [peak for peak in results.peaks if peak.label]
    measured = {peak.target for peak in peaks}
    targets = [t for t in project.targets if t.name in measured and element and t.formula]
    areas: list[tuple[Cell, ...]] = [
        (peak.run, peak.target, peak.target, n, significant(ion.area), None)
        for peak in peaks
        for n, ion in enumerate(peak.ions[1:])
    ]
    rest = {t.name: dict(atoms(t.formula)) for t in targets}
    for target in targets:
        rest[target.name][element] = rest[target.name].get(element, 0) - target.labelled_atoms
    return {
        "measurements.tsv": Table(
            "sample metabolite derivative isotopologue area resolution".split(), areas
        ),
        "Metabolites.dat": Table(
            "name formula charge".split(),
            [(t.name, f"{element}{t.labelled_atoms}", 1) for t in targets],
        ),
        "Derivatives.dat": Table(
            ("name", "formula"), [(name, written(counts)) for name, counts in rest.items()]
        ),
    }
