from dataclasses import replace

import pytest

from simat_gui.core import Project, Report, add_runs, load_project, quantify, save_project
from simat_gui.core.model.freshness import results_are_stale
from simat_gui.core.steps.batch import quantifying
from simat_gui.core.steps.inputs.run_edits import remove_runs
from simat_gui.core.steps.inputs.target_edits import remove_targets, replace_target
from tests.builders import Eluting, codes, target, with_settings, write_run

TIMES = {"A": 220, "B": 275, "C": 330, "D": 385}
RUNS = ("r0", "r1", "r2")


def run_file(folder, n, late_s):
    peaks = [Eluting(time + late_s, 1e6 * (n + 1)) for time in TIMES.values()]
    return write_run(folder / f"r{n}.cdf", peaks, seed=n)


@pytest.fixture
def found(tmp_path):
    paths = [run_file(tmp_path, n, late_s) for n, late_s in enumerate((-2, 0, 3))]
    targets = tuple(target(name, time) for name, time in TIMES.items())
    return quantify(add_runs(Project(targets=targets), paths, Report()), Report())


@pytest.fixture
def measured(monkeypatch):
    """The targets that are measured from now on, by run."""
    names, measure = {}, quantifying.measure

    def watched(recipe, run, *more):
        names[run.name] = [one.target.name for one in recipe.expected]
        return measure(recipe, run, *more)

    monkeypatch.setattr(quantifying, "measure", watched)
    return names


def edited(project, name, /, **changes):
    return replace_target(project, name, replace(project.target(name), **changes))


def others(project, *names):
    return [peak for peak in project.results.peaks if peak.target not in names]


def test_only_the_changed_target_is_measured_again(found, measured, tmp_path):
    save_project(found, tmp_path / "p.simat")
    changed = edited(load_project(tmp_path / "p.simat"), "B", ions=found.targets[1].ions[1:])
    again = quantify(changed, Report())
    assert measured == {run: ["B"] for run in RUNS}
    assert not results_are_stale(again)
    assert [p.cell for p in again.results.peaks] == [p.cell for p in found.results.peaks]
    assert others(again, "B") == others(found, "B")
    areas = [peak.area for peak in again.results.of_target("B")]
    assert areas == pytest.approx([0.6e6, 1.2e6, 1.8e6], rel=0.02)
    assert quantify(again.with_batch(results=None), Report()).results == again.results


def test_an_added_run_is_the_only_one_measured(found, measured, tmp_path):
    again = quantify(add_runs(found, [run_file(tmp_path, 3, 8)], Report()), Report())
    assert measured == {"r3": list(TIMES)}
    assert again.method == found.method
    assert again.results.peaks[:12] == found.results.peaks
    assert {peak.status for peak in again.results.of_run("r3")} == {"found"}


@pytest.mark.parametrize(
    "change",
    [
        lambda project: remove_targets(project, {"B"}),
        lambda project: remove_runs(project, {"r0"}),
        lambda project: remove_runs(edited(project, "B", name="renamed"), {"r0"}),
    ],
)
def test_removing_or_renaming_measures_nothing(found, measured, change):
    changed = change(found)
    again = quantify(changed, Report())
    assert not measured
    assert not results_are_stale(again)
    assert again.results.peaks == changed.results.peaks


def test_a_new_isomer_touches_its_isomer_only(found, measured):
    again = quantify(replace(found, targets=(*found.targets, target("A2", 230))), Report())
    assert measured["r1"] == ["A", "A2"]
    assert again.method.references[:4] == found.method.references


def test_a_shared_peak_is_flagged_on_the_kept_target_and_cleared_again(found):
    shared = quantify(replace(found, targets=(*found.targets, target("X", TIMES["D"]))), Report())
    assert codes(shared.results.peak("r1", "D")) == {"shared_peak"}
    moved = quantify(edited(shared, "X", rt_min=250 / 60, window_s=3), Report())
    assert moved.results.of_target("D") == found.results.of_target("D")


@pytest.mark.parametrize(
    "change", [lambda project: project, lambda p: with_settings(p, "peaks", rt_tolerance_s=3)]
)
def test_a_new_setting_measures_all_and_learns_nothing(found, measured, change):
    assert quantify(change(found), Report()).method.references == found.method.references
    assert measured == {run: list(TIMES) for run in RUNS}


def test_a_run_whose_file_has_gone_keeps_its_results(found, tmp_path):
    (tmp_path / "r1.cdf").rename(tmp_path / "moved")
    assert quantify(found, Report()).results.peaks == found.results.peaks
    again = quantify(edited(found, "B", window_s=9), report := Report())
    assert [("r1.cdf" in note.text, note.relink) for note in report.notes] == [(True, True)]
    for project in (again, quantify(again, Report())):
        assert others(project, "B") == others(found, "B")
        kept = project.results.peak("r1", "B")
        assert (kept.status, len(kept.flags), codes(kept)) == ("review", 1, {"not_measured_again"})
        assert kept.area == found.results.peak("r1", "B").area
    (tmp_path / "moved").rename(tmp_path / "r1.cdf")
    assert {peak.status for peak in quantify(again, Report()).results.peaks} == {"found"}


def test_a_users_peak_finder_is_never_mixed_with_ours(found):
    nothing = quantify(edited(found, "B", window_s=9), Report(), peak_finder=lambda *_: [])
    assert {peak.status for peak in nothing.results.peaks} == {"absent"}
    again = quantify(nothing, Report())
    assert {peak.status for peak in again.results.peaks} == {"found"}
    assert again.method.reference("B").source == "runs"
