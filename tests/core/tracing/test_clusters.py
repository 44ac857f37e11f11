from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from simat_gui import core
from simat_gui.cli.main import run
from simat_gui.core.checks.engine import work_out
from simat_gui.core.model.project import Project
from simat_gui.core.model.runs.sample import Sample
from simat_gui.core.peaks.manual import Bounds
from simat_gui.core.steps.batch import curation
from simat_gui.core.steps.batch.findings import findings
from simat_gui.core.steps.inputs.sample_edits import set_samples
from simat_gui.core.support.messages import Report
from tests.builders import Eluting, codes, rows_of, target, with_settings, write_run
from tests.core.tracing.molecules import alanine_pattern

ALANINE = target("Ala", ions={260: None}, formula="C11H26NO2Si2", labelled_atoms=3)
PLAIN, MIXED, FULL = (1, 0, 0, 0), (0.5, 0.05, 0.15, 0.3), (0, 0, 0, 1)


def alanine(fractions, rt_s=300, area=2e6):
    return Eluting(
        rt_s, area, tuple(zip(range(260, 266), alanine_pattern(fractions), strict=False))
    )


def traced(folder, *runs, targets=(ALANINE,), tracer="13C", mz=(260, 261, 262, 263), report=None):
    paths = [
        write_run(folder / f"r{n}.cdf", peaks, seed=n, segments=((200, 400, 0.25, mz),))
        for n, peaks in enumerate(runs)
    ]
    project = with_settings(Project(targets=tuple(targets)), "tracing", tracer=tracer)
    return core.quantify(core.add_runs(project, paths, Report()), report or Report())


def test_any_label_is_found_and_the_pool_does_not_depend_on_it(tmp_path):
    project = traced(tmp_path, *([alanine(fractions)] for fractions in (PLAIN, MIXED, FULL)))
    for peak, fractions in zip(project.results.peaks, (PLAIN, MIXED, FULL), strict=True):
        assert (peak.status, peak.label.fractions) == ("found", pytest.approx(fractions, abs=0.003))
        assert work_out(project).amounts[peak.cell].response == pytest.approx(2e6, rel=0.01)
    core.save_project(project, tmp_path / "p.simat")
    assert core.load_project(tmp_path / "p.simat") == project


@pytest.mark.parametrize(
    ("peaks", "code"),
    [
        ([alanine(PLAIN, area=5e7)], "clipped"),
        ([alanine(PLAIN), Eluting(301, 2e5, ((263, 1),))], "label_shape"),
        ([Eluting(300, 2e6, ((260, 1), (262, 0.1)))], "label_residual"),
        ([alanine(PLAIN, area=5e3)], "label_weak"),
    ],
)
def test_a_false_label_is_flagged(tmp_path, peaks, code):
    (peak,) = traced(tmp_path, peaks).results.peaks
    assert (peak.status, code in codes(peak)) == ("review", True)


def test_a_clipped_cluster_has_the_fractions_of_its_flanks(tmp_path):
    runs = [alanine(PLAIN, area=5e7)], [alanine(MIXED, area=1e8)]
    for peak, fractions in zip(traced(tmp_path, *runs).results.peaks, (PLAIN, MIXED), strict=True):
        assert "clipped" in codes(peak)
        assert peak.label.fractions == pytest.approx(fractions, abs=0.003)


def test_label_beyond_the_listed_atoms_is_flagged(tmp_path):
    too_few, recorded = (replace(ALANINE, labelled_atoms=2),), (260, 261, 262, 263, 264)
    runs = [alanine(MIXED)], [alanine(PLAIN)], [alanine(PLAIN), Eluting(302, 1e6, ((263, 1),))]
    mixed, *unlabelled = traced(tmp_path, *runs, targets=too_few, mz=recorded).results.peaks
    assert (mixed.status, codes(mixed)) == ("review", {"label_beyond"})
    assert "M+3 has" in mixed.flags[0].text
    assert [peak.status for peak in unlabelled] == ["found", "found"]


def test_without_every_isotopologue_there_are_no_fractions_and_no_pool(tmp_path):
    project = traced(tmp_path, [alanine(MIXED)], mz=(260, 261, 262))
    (peak,) = project.results.peaks
    assert (peak.label, codes(peak)) == (None, {"isotopologue_missing"})
    assert work_out(project).amounts[peak.cell].response is None


def test_a_perfect_impostor_is_told_by_its_target_or_by_unlabelled_runs(tmp_path):
    peaks = [alanine(PLAIN), Eluting(300, 4e5, ((263, 1),))]
    both = traced(tmp_path, peaks, targets=(ALANINE, target("Other", ions={263: None})))
    assert codes(both.results.peak("r0", "Ala")) == {"cluster_overlap"}
    alone = set_samples(traced(tmp_path, peaks), {"r0": Sample(unlabelled=True)})
    assert [one.code for one in findings(alone)] == ["false_label"]
    assert "labelled in runs without the tracer" in work_out(alone).amounts["r0", "Ala"].remarks[-1]


def test_a_deuterated_form_may_come_earlier(tmp_path):
    heavy = np.concatenate([[0, 0, 0], alanine_pattern(PLAIN)])
    peaks = [alanine(PLAIN), Eluting(299.2, 1e6, tuple(zip(range(260, 264), heavy, strict=False)))]
    (peak,) = traced(tmp_path, peaks, tracer="2H").results.peaks
    assert (peak.status, peak.label.fractions) == (
        "found",
        pytest.approx((2 / 3, 0, 0, 1 / 3), abs=0.003),
    )
    assert "label_shape" in codes(traced(tmp_path, peaks).results.peaks[0])


def test_manual_bounds_apply_to_all_and_follow_a_change_of_purity(tmp_path):
    project = traced(tmp_path, [alanine(MIXED)])
    project = curation.set_bounds(project, ("r0", "Ala"), Bounds(296 / 60, 301 / 60), [], Report())
    (peak,) = project.curated.peaks
    # The line is dropped at 1 s after the apex of a peak whose sigma is 0.9 s.
    assert peak.area / project.results.peaks[0].area == pytest.approx(norm.cdf(1 / 0.9), rel=0.01)
    assert sum(ion.area for ion in peak.ions[1:]) == pytest.approx(peak.area, rel=0.002)
    assert peak.label.fractions == pytest.approx(MIXED, abs=0.01)
    impure = core.quantify(with_settings(project, "tracing", purity=0.95), Report()).curated.peaks[
        0
    ]
    assert impure.label.fractions[3] == pytest.approx(peak.label.fractions[3] / 0.95**3, rel=0.03)
    plain = core.quantify(with_settings(project, "tracing", tracer="none"), Report()).curated.peaks[
        0
    ]
    assert (plain.label, plain.is_cluster, plain.status) == (None, False, "review")


def test_a_formula_that_does_not_fit_leaves_its_target_out(tmp_path):
    wrong = replace(ALANINE, name="Wrong", formula="C11H25O3Si2")
    project = traced(
        tmp_path, [alanine(PLAIN)], targets=(ALANINE, wrong), report=(report := Report())
    )
    assert project.results.targets == ("Ala",)
    assert [note.skipped and "of mass 261" in note.text for note in report.notes] == [True]


def test_the_sim_table_monitors_the_cluster():
    project = with_settings(Project(targets=(ALANINE,)), "tracing", tracer="18O")
    project = project.with_method(targets=(replace(ALANINE, labelled_atoms=2),))
    assert core.build_method(project).segments[0].mz == (260, 262, 264)


def test_the_cells_batch_against_isocor(reference, tmp_path):
    cells = reference / "cells"
    flags = (
        "--targets",
        str(cells / "tracing_targets.csv"),
        "--tracer",
        "13C",
        "--out",
        str(tmp_path),
    )
    assert run(["quantify", *map(str, cells.glob("*.CDF")), *flags], None) == 0
    got = {}
    for row in rows_of(tmp_path / "isotopologues.csv"):
        got.setdefault((row["run"], row["target"]), []).append(float(row["fraction"]))
    known = rows_of(cells / "tracing_expected.csv")
    errors = [
        abs(np.array(w["fractions"].split(), float) - got[w["run"], w["target"]]).max()
        for w in known
    ]
    assert np.mean(np.array(errors) <= 0.01) >= 0.98
    cold = [
        r
        for r in rows_of(tmp_path / "enrichment.csv")
        if "cold" in r["run"] and r["status"] == "found"
    ]
    assert min(got[row["run"], row["target"]][0] for row in cold) >= 0.97
    assert (tmp_path / "isocor" / "Metabolites.dat").read_text().splitlines()[1] == "Lactate\tC3\t1"
