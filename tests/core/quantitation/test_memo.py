import random
from dataclasses import replace

from simat_gui.core.checks.engine import work_out
from simat_gui.core.steps.batch import curation
from simat_gui.core.support.memo import Memo


def test_a_memo_never_changes_a_result(demo):
    """Any series of edits gives what working everything out afresh gives."""
    standard = next(iter(demo.method.internal_standards))
    first, second, *rest = demo.targets
    project = demo.with_method(targets=(first, replace(second, curve_of=first.name), *rest))
    rng, memo = random.Random(0), Memo()

    def weighted(project, _):
        quantitation = replace(project.settings.quantitation, weighting=rng.choice(["1", "1/x2"]))
        return replace(project, settings=replace(project.settings, quantitation=quantitation))

    def diluted(project, _):
        *runs, last = project.runs
        sample = replace(last.sample, dilution=rng.uniform(1, 5))
        return project.with_batch(runs=(*runs, replace(last, sample=sample)))

    def excluded(project, cells):
        return project.with_batch(excluded_points=cells)

    edits = curation.mark_absent, excluded, curation.accept, curation.reset, weighted, diluted
    for edit in edits * 4:
        run = rng.choice(["standard_1", "standard_4", "qc_1"])
        project = edit(project, ((run, rng.choice([standard, first.name, rest[0].name])),))
        assert work_out(project, memo=memo) == work_out(project)


def test_an_edit_leaves_the_other_targets_alone(demo):
    memo, (first, second, *_) = Memo(), demo.targets
    before = work_out(demo, memo=memo)
    after = work_out(curation.mark_absent(demo, [("standard_2", first.name)]), memo=memo)
    assert after.calibrations[first.name] != before.calibrations[first.name]
    assert after.calibrations[second.name] is before.calibrations[second.name]
