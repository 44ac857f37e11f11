"""The method as a value: stored, used on other runs, learned again, and set by hand."""

from dataclasses import replace

import pytest

from simat_gui.core import (
    InputError,
    Project,
    Report,
    add_runs,
    learn,
    learn_again,
    load_project,
    quantify,
    save_method,
    use_method,
)
from simat_gui.core.model.runs.sample import Sample
from simat_gui.core.steps.batch import curation, references
from simat_gui.core.steps.batch.differences import differences
from simat_gui.core.steps.batch.findings import findings, remedied
from simat_gui.core.steps.batch.learning import MOST_RUNS, learning_runs
from tests.builders import Eluting, target, write_run

TIMES_S = (300, 410, 505, 640, 720, 830)
LONG = ((200, 950, 0.3, (100, 150, 200)),)
SIX = tuple(target(f"T{n}", t) for n, t in enumerate(TIMES_S))


def usual(late_s=0.0, without=()):
    return [Eluting(t + late_s) for t in TIMES_S if t not in without]


@pytest.fixture
def batch(tmp_path):
    def make(runs, project=None, prefix="r"):
        paths = [
            write_run(tmp_path / f"{prefix}{n}.cdf", peaks, seed=n, segments=LONG)
            for n, peaks in enumerate(runs)
        ]
        return quantify(add_runs(project or Project(targets=SIX), paths, Report()), Report())

    return make


def test_under_one_method_a_run_is_the_same_alone_as_in_its_batch(demo, tmp_path):
    save_method(demo, tmp_path / "m.simatm")
    stored = use_method(Project(), tmp_path / "m.simatm", Report())
    assert (
        replace(stored.method, calibration=None, kept_table=None) == demo.method
        and stored.simulated
    )
    for run in demo.runs[::6]:
        alone = quantify(add_runs(stored, [run.path], Report()), Report())
        assert alone.results.of_run(run.name) == demo.results.of_run(run.name)
    with pytest.raises(InputError, match=r"m\.simatm: is a method"):
        load_project(tmp_path / "m.simatm")


def test_parts_of_the_method_and_the_batch_can_be_replaced_by_name(demo):
    changed = replace(demo, targets=demo.targets[:2], runs=())
    assert (len(changed.method.targets), changed.batch.runs) == (2, ())
    assert changed.results is demo.results


def test_learning_measures_nothing_and_happens_once(batch):
    first = batch([usual()] * 3)
    bare = Project(targets=SIX, runs=first.runs)
    assert learn(bare, Report()) == first.with_batch(results=None)
    reference = first.method.reference("T2")
    assert (60 * reference.rt_min, reference.width_s) == pytest.approx((505, 2.12), abs=0.1)
    assert reference.ratios == pytest.approx((0.6, 0.3), abs=0.01)


def test_many_runs_are_learned_from_a_spread_of_them_with_the_standards(demo):
    runs = [
        replace(demo.runs[0], name=f"{n:03}", sample=Sample("standard" if n < 5 else "sample"))
        for n in range(100)
    ]
    numbers = [int(run.name) for run in learning_runs(runs[::-1])]
    assert (len(numbers), numbers[:5]) == (MOST_RUNS, [0, 1, 2, 3, 4])
    assert numbers[-1] > 90


def test_learning_again_says_what_changes(batch):
    early = batch([usual(without=[505])] * 3)
    later = batch([[*usual(without=[505]), Eluting(513)]] * 3, early, "s")
    assert {peak.status for peak in later.results.of_target("T2")} == {"absent", "review"}
    again = quantify(learn_again(later, Report()), Report())
    (change,) = differences(later, again)
    assert (change.target, change.statuses, change.before.source) == ("T2", 3, "listed")
    assert 60 * change.after.rt_min == pytest.approx(513, abs=0.1)


def test_a_picked_peak_becomes_the_reference_and_survives_learning_again(batch):
    runs = [[*usual(n, without=[505]), Eluting(502 + n), Eluting(508 + n)] for n in range(3)]
    doubtful = batch(runs)
    assert [(f.code, f.target) for f in findings(doubtful)] == [("two_candidates", "T2")]
    was_s = 60 * doubtful.results.peak("r0", "T2").rt_min
    taken = curation.take_next_candidate(doubtful, ("r0", "T2"))
    picked = quantify(references.pick_reference(taken, ("r0", "T2")), Report())
    for project in (picked, quantify(learn_again(picked, Report()), Report())):
        peaks = project.results.of_target("T2")
        assert [60 * p.rt_min for p in peaks] == pytest.approx(
            [1010 - was_s + n for n in range(3)], abs=0.2
        )
        assert {peak.status for peak in peaks} == {"found"}


def test_a_time_that_is_off_in_every_run_is_one_finding(batch):
    project = batch([[*usual(without=[505]), Eluting(514)]] * 4)
    assert {peak.status for peak in project.results.peaks} == {"found"}
    (finding,) = findings(project)
    assert (finding.code, finding.target) == ("time_off", "T2")
    assert "9.0 s later" in finding.text
    assert not findings(quantify(remedied(project, finding), Report()))


def test_a_target_that_is_absent_everywhere_names_the_peak_further_out(batch):
    project = batch([[*usual(without=[505]), Eluting(535)]] * 3)
    (finding,) = findings(project)
    assert (finding.code, finding.values) == (
        "absent_everywhere",
        pytest.approx([535 / 60], abs=0.002),
    )
    mended = quantify(remedied(project, finding), Report())
    assert {peak.status for peak in mended.results.peaks} == {"found"}


def test_ratios_that_are_off_in_every_run_can_be_adopted(batch):
    odd = Eluting(505, ions=((100, 1), (150, 1.2), (200, 0.6)))
    project = batch([[*usual(without=[505]), odd]] * 3)
    (finding,) = findings(project)
    assert (finding.code, finding.values) == ("ratios_off", pytest.approx([1, 1.2, 0.6], abs=0.01))
    mended = quantify(remedied(project, finding), Report())
    assert {peak.status for peak in mended.results.peaks} == {"found"}


def test_an_empty_run_is_a_finding_unless_it_is_a_blank(batch):
    project = batch([usual(), usual(), usual(), []])
    (finding,) = findings(project)
    assert (finding.code, finding.run) == ("empty_run", "r3")
    assert not findings(remedied(project, finding))


def test_updating_the_times_of_a_later_batch_keeps_the_references(batch):
    method = batch([usual(without=[640])] * 3).method
    trimmed = batch([usual(-12, without=[640])] * 3, Project(method=method), "s")
    assert findings(trimmed)[0].code == "method_shift"
    updated = quantify(references.update_times(trimmed), Report())
    assert [60 * t.rt_min + 12 for t in updated.targets] == pytest.approx(TIMES_S, abs=0.2)
    assert [r.ratios for r in updated.method.references] == [r.ratios for r in method.references]
    assert [finding.code for finding in findings(updated)] == ["absent_everywhere"]
    assert not differences(trimmed, updated)


def test_a_picked_peak_gives_no_ratios_to_a_target_that_states_none(batch):
    runs = [[Eluting(ions=((100, 1), (150, ratio)))] for ratio in (0.05, 2, 1)]
    labelled = batch(runs, Project(targets=(target(ions={100: None, 150: None}),)))
    picked = quantify(references.pick_reference(labelled, ("r1", "T")), Report())
    assert {peak.status for peak in picked.results.peaks} == {"found"}


def test_editing_a_references_width_leaves_the_librarys_ratios_in_force(batch):
    edited = quantify(references.edit_reference(batch([usual()]), "T0", width_s=2.2), Report())
    assert [ion.expected_ratio for ion in edited.results.peaks[0].ions] == [1, 0.6, 0.3]
    assert learn_again(edited, Report()).method.reference("T0").width_s == 2.2
