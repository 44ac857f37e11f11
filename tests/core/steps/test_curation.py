from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec import structs
from pypdf import PdfReader
from python_calamine import CalamineWorkbook
from scipy.stats import norm

from simat_gui.core import PeakSettings, result_frames
from simat_gui.core.checks.engine import work_out
from simat_gui.core.design.choice import promote
from simat_gui.core.formats.project_file import Document, read_project
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.peak import Flag
from simat_gui.core.peaks.manual import Bounds, bounds_of
from simat_gui.core.session.session import Session
from simat_gui.core.steps.batch import curation
from simat_gui.core.steps.batch.quantifying import quantify
from simat_gui.core.steps.batch.review_queue import review_queue
from simat_gui.core.steps.exports.figure_exports import export_figures
from simat_gui.core.steps.exports.result_exports import (
    export_report,
    export_results,
)
from simat_gui.core.steps.inputs import run_edits, target_edits
from simat_gui.core.steps.method.proposals import accept_proposals, proposals
from simat_gui.core.support.messages import InputError, Report
from tests.builders import (
    Eluting,
    codes,
    measured_project,
    rows_of,
    target,
    with_settings,
    write_run,
)

CELL = "r0", "T"
DRIFTS_S = (0, 2, -1)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder, times = tmp_path_factory.mktemp("runs"), (300, 240, 360)
    paths = [
        write_run(
            folder / f"r{n}.cdf",
            [*(Eluting(t + drift) for t in times), Eluting(311 + drift, 3e5)],
            seed=n,
        )
        for n, drift in enumerate(DRIFTS_S)
    ]
    targets = tuple(target(name, t) for name, t in zip(("T", "../a", "=1+1"), times, strict=True))
    return quantify(run_edits.add_runs(Project(targets=targets), paths, Report()), Report())


def bounded(project, bounds, runs=()):
    return curation.set_bounds(project, CELL, bounds, runs, Report())


def test_manual_bounds_give_the_area_between_them(project):
    peak = bounded(project, Bounds(299.1 / 60, 305 / 60, 500, 500)).curated.peak(*CELL)
    assert peak.area == pytest.approx(1e6 * norm.cdf(1), rel=0.005)
    assert (peak.manual, peak.status, peak.integration) == (True, "found", "manual")


def test_confirming_unchanged_bounds_leaves_the_area_exactly(demo):
    for kind in ("drop", "baseline"):
        peak = next(p for p in demo.results.peaks if p.integration == kind)
        confirmed = curation.set_bounds(
            demo, peak.cell, bounds_of(peak), (), Report()
        ).curated.peak(*peak.cell)
        assert (confirmed.area, confirmed.manual) == (peak.area, True)


def test_bounds_follow_each_runs_drift(project):
    peaks = bounded(project, Bounds(296 / 60, 304 / 60), project.results.runs).curated.of_target(
        "T"
    )
    assert [60 * p.start_min - 296 for p in peaks] == pytest.approx(DRIFTS_S, abs=0.15)


@pytest.mark.parametrize(
    ("bounds", "cause"),
    [
        (Bounds(1, 2), "outside the trace"),
        (Bounds(5.0001, 5.001), "no scan"),
        (Bounds(4.9, 5.1, 1e7, 1e7), "above the baseline"),
    ],
)
def test_senseless_bounds_are_refused(project, bounds, cause):
    with pytest.raises(InputError, match=cause):
        bounded(project, bounds)


def test_candidates_go_round(project):
    second = curation.take_next_candidate(project, CELL)
    peak = second.curated.peak(*CELL)
    assert (round(60 * peak.rt_min), round(peak.area / 1e4), peak.status) == (311, 30, "review")
    assert round(60 * curation.take_next_candidate(second, CELL).curated.peak(*CELL).rt_min) == 300


def test_edits_survive_reprocessing_new_settings_and_added_runs(project, tmp_path):
    edited = curation.mark_absent(bounded(project, Bounds(4.95, 5.02)), [("r1", "T")])
    again = run_edits.add_runs(
        with_settings(edited, "peaks", window_s=9.0),
        [write_run(tmp_path / "new.cdf", [Eluting()])],
        Report(),
    )
    again = quantify(again, Report())
    assert again.curated.peak(*CELL) == edited.curated.peak(*CELL)
    assert again.curated.peak("r1", "T").edit == "marked absent"
    assert curation.reset(again, [CELL]).curated.peak(*CELL).area == pytest.approx(1e6, rel=0.01)


def test_a_new_quantifier_keeps_manual_bounds_and_asks_for_a_look(project):
    edited = bounded(project, Bounds(296 / 60, 304 / 60))
    peak = quantify(
        target_edits.replace_target(edited, "T", promote(edited.targets[0], 150)), Report()
    ).curated.peak(*CELL)
    assert (peak.ions[0].mz, peak.start_min, codes(peak)) == (150, 296 / 60, {"ions_changed"})
    assert peak.area == pytest.approx(6e5, rel=0.01)


def test_a_removed_run_takes_its_edits_along(project):
    assert run_edits.remove_runs(curation.accept(project, [CELL]), ["r0"]).batch.manual_peaks == ()


CELLS = st.tuples(st.sampled_from(["r0", "r1", "r2"]), st.sampled_from(["T", "../a", "=1+1"]))
EDITS = st.one_of(
    st.builds(
        lambda f, cell: lambda p: f(p, [cell]),
        st.sampled_from([curation.accept, curation.mark_absent, curation.reset]),
        CELLS,
    ),
    st.builds(
        lambda f, cell: lambda p: f(p, cell),
        st.sampled_from([curation.take_next_candidate, curation.toggle_point]),
        CELLS,
    ),
    st.builds(
        lambda cell, text: lambda p: curation.set_comment(p, [cell], text),
        CELLS,
        st.text(max_size=5),
    ),
    st.builds(
        lambda a, b: lambda p: bounded(p, Bounds(a, b), ["r1"]),
        st.floats(4.7, 4.99),
        st.floats(5.01, 5.3),
    ),
    st.builds(
        lambda t: lambda p: target_edits.replace_target(p, "T", replace(p.targets[0], rt_min=t)),
        st.floats(4.9, 5.1),
    ),
    st.builds(lambda n: lambda p: with_settings(p, "ions", ion_count=n), st.integers(1, 6)),
)


@given(st.lists(EDITS, max_size=10))
def test_any_sequence_of_edits_survives_saving_and_undoes_to_the_start(project, tmp_path, edits):
    session = Session()
    session.reset(Document(project))
    for edit in edits:
        with suppress(InputError):
            session.apply("Edit", edit)
    end = session.project
    session.save(tmp_path / "p.simat")
    saved = read_project(tmp_path / "p.simat")
    assert (saved.project, saved.project.curated, saved.audit) == (end, end.curated, session.audit)
    while session.undo_label:
        session.undo()
    assert session.project is project
    while session.redo_label:
        session.redo()
    assert session.project is end


def test_manual_edits_are_marked_in_every_export(project, tmp_path):
    edited = curation.set_comment(bounded(project, Bounds(4.95, 5.02)), [CELL], "<b>x</b>")
    export_results(edited, tmp_path, Report())
    export_report(edited, tmp_path, Report())
    area = edited.curated.peak(*CELL).area
    for name in ("peaks", "ion_peaks"):
        first = rows_of(tmp_path / f"{name}.csv")[0]
        assert (first["manual"], float(first["area"])) == ("true", pytest.approx(area))
    assert [row["comment"] for row in rows_of(tmp_path / "manual_edits.csv")] == ["<b>x</b>"]
    assert [row["target"] for row in rows_of(tmp_path / "areas.csv")] == ["T", "../a", "'=1+1"]
    simat = rows_of(tmp_path / "simat_result.csv")[0]
    assert list(simat)[
        :14
    ] == "Compound LibRT LibRI Mass Intensity AvRT AvApexScore AvAreaScore".split() + [
        f"{column} r0" for column in ("RT", "RI", "Apex", "Area", "apexScore", "areaScore")
    ]
    assert simat["Manual"] == "r0"
    text = "".join(page.extract_text() for page in PdfReader(tmp_path / "report.pdf").pages)
    assert all(
        words in text
        for words in (
            "<b>x</b>",
            f"{area:,.0f}",
            project.runs[0].checksum,
            "SIMULATED",
            "Search window",
        )
    )
    with (tmp_path / "results.xlsx").open("rb") as file:
        assert (
            CalamineWorkbook.from_filelike(file).get_sheet_by_name("areas").to_python()[3][0]
            == "=1+1"
        )


def test_figures_stay_in_their_folder_whatever_the_names(project, tmp_path):
    for kind in ("png", "pdf"):
        export_figures(project, tmp_path / "f", ["r0"], project.results.targets, kind, Report())
    names = {"eic_T_r0.png", "eic_a_r0.png", "eic_=1+1_r0.png", "tic_r0.png", "eic.pdf", "tic.pdf"}
    assert {path.name for path in tmp_path.rglob("*.p*")} == names
    assert len(PdfReader(tmp_path / "f" / "eic.pdf").pages) == 3


def test_the_queue_begins_with_what_most_results_rest_on_and_shrinks(demo):
    standard = demo.results.peak("standard_4", demo.targets[0].name)
    doubtful = structs.replace(standard, status="review", flags=(Flag("poor_shape", ""),))
    demo = demo.with_batch(results=demo.results.with_peaks([doubtful]))
    queue = review_queue(demo, work_out(demo))
    assert queue[0] == doubtful and codes(queue[1]) & {"quantifier_interfered", "clipped"}
    accepted = curation.accept(demo, [queue[-1].cell])
    left = review_queue(accepted, work_out(accepted))
    assert {peak.cell for peak in left} == {peak.cell for peak in queue[:-1]}


def test_the_batch_improves_the_method(demo):
    found = proposals(demo)
    assert [p.target for p in found if p.kind == "quantifier"] == ["Malic acid 3TMS"]
    better = quantify(accept_proposals(demo, found), Report())
    malic = better.results.of_target("Malic acid 3TMS")
    assert not any("quantifier_interfered" in codes(peak) for peak in malic)
    assert not [p for p in proposals(better) if p.kind != "ratios"]


def test_observed_ratios_are_proposed_where_there_were_none(project):
    bare = quantify(replace(project, targets=(target(ions={100: None, 150: None}),)), Report())
    (revised,) = accept_proposals(bare, proposals(bare)).targets
    assert np.array(revised.reference_intensities()) == pytest.approx([1, 0.6], abs=0.01)


def test_moving_a_bound_clears_no_interference_and_turns_no_unseen_peak_found(demo):
    name = "Malic acid 3TMS"
    before = demo.results.of_target(name)
    interfered = [peak for peak in before if "quantifier_interfered" in codes(peak)]
    for source in (interfered[0], next(peak for peak in before if peak.status == "found")):
        wider = Bounds(source.start_min - 0.01, source.end_min + 0.01)
        moved = curation.set_bounds(demo, source.cell, wider, demo.results.runs, Report()).curated
        for old, new in zip(before, moved.of_target(name), strict=True):
            assert new.status != "found" or old.status == "found"
        assert all("quantifier_interfered" in codes(moved.peak(*p.cell)) for p in interfered)
    assert len(interfered) == 3


def test_new_bounds_that_leave_a_shoulder_out_clear_its_flags():
    runs = [[Eluting(), Eluting(303, 6e5, ((100, 1),))], *[[Eluting()]] * 3]
    flagged = measured_project(runs, settings=PeakSettings(fitted_areas=False))
    assert flagged.results.peak(*CELL).status == "review"
    peak = bounded(flagged, Bounds(296 / 60, 301.6 / 60, 500, 500)).curated.peak(*CELL)
    assert (peak.status, peak.flags) == ("found", ())


def test_each_kind_of_edit_has_its_name(project):
    edits = (
        project,
        curation.accept(project, [CELL]),
        bounded(project, Bounds(296 / 60, 305 / 60)),
        curation.mark_absent(project, [CELL]),
    )
    frames = [result_frames(edit)["peaks"].set_index(["run", "target"]) for edit in edits]
    kinds = [frame.loc[CELL, "edit"] for frame in frames]
    assert kinds == ["", "accepted", "re-integrated", "marked absent"]
