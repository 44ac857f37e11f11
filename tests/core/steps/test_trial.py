from dataclasses import replace

import pytest

from simat_gui import core
from simat_gui.core.model.project import Project
from simat_gui.core.steps.method.trial import keep_references, try_method
from simat_gui.core.support.messages import InputError


@pytest.fixture
def designed(demo):
    design = Project(demo.library, demo.targets).with_method(ri_table=demo.method.ri_table)
    return design.with_batch(backgrounds=demo.batch.backgrounds)


def test_a_trial_measures_the_table_and_teaches_the_method(designed):
    trial = try_method(designed, core.Report())
    sound = [one for one in trial.targets if one.peak.status == "found" and not one.remarks]
    assert len(trial.targets) == 25 and len(sound) >= 20
    assert all(one.points > 8 and one.gain > 1 for one in sound)
    assert all(one.status != "found" for one in trial.targets if one.remarks)
    kept = keep_references(designed, trial)
    assert {r.target for r in kept.method.references} == {one.peak.target for one in sound}
    assert kept.method.simulated


def test_a_late_listed_time_gets_a_better_one(designed):
    first, *others = designed.targets
    late = designed.with_method(targets=(replace(first, rt_min=first.rt_min + 0.08), *others))
    better = try_method(late, core.Report()).targets[0].better
    assert better.rt_min == pytest.approx(first.rt_min, abs=0.03)


def test_a_trial_needs_a_full_scan_run(designed):
    with pytest.raises(InputError, match="--background"):
        try_method(designed.with_batch(backgrounds=()), core.Report())
