"""A profile as tables."""

from collections.abc import Sequence

from simat_gui.core.formats.tables.table_writer import Cell, Table
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.model.results.profile import Hit
from simat_gui.core.reports.result_tables import rounded, significant


def hits_table(hits: Sequence[Hit]) -> Table:
    header = (
        "compound status rt_min ri score runs_found ambiguous_with"
        " library_rt_min library_ri ri_error masses mass_count flags"
    )
    rows: list[list[Cell]] = []
    for hit in hits:
        rt_min, ri = (hit.compound.rt_min, hit.compound.ri) if hit.compound else (None, None)
        rows.append(
            [
                hit.name,
                hit.status,
                rounded(hit.rt_min, 4),
                rounded(hit.ri, 1),
                rounded(hit.score, 3),
                hit.runs_found,
                "; ".join(hit.ambiguous_with),
                rt_min,
                ri,
                round(hit.ri - ri, 1) if hit.ri and ri else None,
                " ".join(map(str, hit.masses)),
                len(hit.masses),
                hit.remark,
            ]
        )
    return Table(header.split(), rows)


def matrices(hits: Sequence[Hit], runs: Sequence[str], results: Results | None) -> dict[str, Table]:
    """Tables with a row for each compound or unknown that is present, and a column for each run."""
    present, header = [hit for hit in hits if hit.rt_min], ["compound", *runs]
    indices: list[list[Cell]] = [
        [hit.name, *(rounded(peak.ri, 1) for peak in results.of_target(hit.name))]
        for hit in present
        if results
    ]
    return {
        "intensities": Table(
            header, [[hit.name, *map(significant, hit.quantities)] for hit in present]
        ),
        "filled": Table(header, [[hit.name, *hit.filled] for hit in present]),
        "retention_indices": Table(header, indices),
    }
