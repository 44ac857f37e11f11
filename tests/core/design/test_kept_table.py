from dataclasses import replace
from itertools import pairwise

import pytest

from simat_gui import core
from simat_gui.core.design.method import build_method, keep_table, move_borders
from simat_gui.core.design.tolerance import drift_tolerance_s
from simat_gui.core.model.project import Project
from tests.builders import target, with_settings

PAIR = Project(targets=(target("A", 300), target("B", 330, {110: 1, 160: 0.5})))
PAIR = with_settings(PAIR, "method", margin_min=0.1, wanted_dwell_ms=100.0)


def later(project, by_min):
    moved = (replace(one, rt_min=one.rt_min + by_min) for one in project.targets)
    return project.with_method(targets=tuple(moved))


def test_a_kept_table_stays_until_its_borders_are_moved(tmp_path):
    before = build_method(PAIR).segments
    core.save_project(later(keep_table(PAIR), -0.2), tmp_path / "p.simat")
    trimmed = core.load_project(tmp_path / "p.simat")
    kept, renewed = build_method(trimmed), build_method(move_borders(trimmed))
    assert kept.segments == before and kept.behind_s == pytest.approx(-12) and kept.problems
    assert renewed.segments[1].start_min == pytest.approx(before[1].start_min - 0.2, abs=0.011)
    assert not renewed.problems and not renewed.behind_s


def test_other_ions_are_a_new_design():
    changed = keep_table(PAIR).with_method(targets=(PAIR.targets[0], target("B", 330, {111: 1})))
    assert build_method(changed).segments[1].mz == (111,)


def test_the_drift_that_a_table_tolerates_by_hand():
    method = build_method(PAIR.with_method(borders_min=(5.2,)))
    # A has 12 s to the border and B 18 s, less half of the 5 s that a peak is wide.
    assert drift_tolerance_s(method, PAIR.settings.method) == pytest.approx((15.5, 9.5, "A"))


def test_no_segment_is_shorter_than_asked():
    many = Project(targets=tuple(target(f"T{n}", 300 + 9 * n, {100 + n: 1}) for n in range(12)))
    many = with_settings(many, "method", margin_min=0.1, wanted_dwell_ms=100.0)
    for least_min in (0.2, 0.5):
        table = build_method(with_settings(many, "method", shortest_segment_min=least_min))
        starts = [segment.start_min for segment in table.segments]
        assert len(starts) > 2 and min(b - a for a, b in pairwise(starts)) >= least_min - 1e-6
