from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from simat_gui import core
from simat_gui.core.design.dwell import ions_per_cycle
from simat_gui.core.design.method import build_method, keep_table
from simat_gui.core.design.tolerance import drift_sentence, room_in_table_min, trade_off_sentence
from simat_gui.core.formats.project_file_design import as_designed_before_format_3
from simat_gui.core.model.project import Project
from simat_gui.core.reports.method_tables import sim_table, thermo_timed_scans
from tests.builders import target, with_settings


def eluting_at(times_min, ions=4):
    """No two targets share an ion."""
    return Project(
        targets=tuple(
            target(f"T{n}", 60 * time, {100 + ions * n + k: 1 for k in range(ions)})
            for n, time in enumerate(times_min)
        )
    )


def rooms(method):
    return [min(room_in_table_min(slot, method)) for slot in method.slots]


def test_the_ions_that_fit_a_cycle_by_hand():
    # 5 s over 12 points is 416.7 ms; less 22 ms is 394.7 ms, and an ion takes its dwell + 0.8 ms.
    assert [ions_per_cycle(dwell, core.Settings()) for dwell in (15, 30, 100)] == [24, 12, 3]


def test_spare_cycle_time_goes_to_room_and_to_few_segments():
    method = build_method(eluting_at(np.arange(5, 23, 2.0)))
    assert len(method.segments) == 3 and not method.problems  # 36 ions, and 12 fit a cycle
    assert trade_off_sentence(method).startswith("Dwell 32 ms (at least 32), room")
    assert min(rooms(method)) >= 0.5
    assert {row[3] for row in thermo_timed_scans(method).rows} == {1.0}


def test_only_the_crowded_stretch_gets_less_room_and_the_check_says_so():
    method = build_method(eluting_at([5, 7, *np.arange(10, 11.45, 0.1), 15], ions=5))
    room = rooms(method)
    assert min(room[0], room[1], room[-1]) >= 0.5 and 0.1 - 1e-6 <= min(room) < 0.24
    problem = method.problems[-1]
    assert "crowded" in problem.text and 10 <= float(problem.text.split()[1]) <= 11.4


@pytest.mark.parametrize("seed", range(4))
def test_the_table_records_every_slot_and_names_any_lack_of_room(seed):
    times = np.random.default_rng(seed).uniform(5, 11, 30)
    method = build_method(eluting_at(times, ions=3))
    assert all(
        room >= slot.room_min - 1e-6 for room, slot in zip(rooms(method), method.slots, strict=True)
    )
    assert max(method.cycle_ms) <= 5000 / 12
    told = any("room to drift" in problem.text for problem in method.problems)
    assert told == (min(rooms(method)) < 0.25 - 1e-6)


def test_a_dwell_far_under_the_wanted_one_is_questioned():
    (problem,) = build_method(eluting_at([5, 5.1], ions=15)).problems
    assert "has 30 ions, which leaves each 12 ms" in problem.text


def test_a_longer_dwell_costs_room_and_segments():
    project = eluting_at(np.arange(5, 9, 0.4), ions=2)
    roomy, sensitive = (
        build_method(with_settings(project, "method", wanted_dwell_ms=ms)) for ms in (20.0, 100.0)
    )
    assert min(rooms(roomy)) > min(rooms(sensitive))
    assert len(roomy.segments) < len(sensitive.segments)
    assert min(roomy.segments[0].dwell_ms) < min(min(s.dwell_ms) for s in sensitive.segments)


def test_a_margin_or_a_targets_window_sets_the_room_outright():
    project = eluting_at([5, 8])
    outright = build_method(with_settings(project, "method", margin_min=0.15))
    assert [slot.room_min for slot in outright.slots] == pytest.approx([0.15, 0.15])
    own = project.with_method(targets=(replace(project.targets[0], window_s=9), project.targets[1]))
    assert [slot.room_min for slot in build_method(own).slots] == pytest.approx([0.15, 0.5])


def test_keeping_a_table_changes_none_of_its_layouts():
    project = eluting_at([5, 5.3, 5.5, 6, 6.2, 8])
    new, kept = build_method(project), build_method(keep_table(project))
    assert kept.kept_slots and not kept.behind_s
    for layout in (sim_table, thermo_timed_scans):
        assert layout(kept).rows == layout(new).rows


def test_an_earlier_table_stays_until_the_ions_are_optimised():
    pair = Project(
        targets=(target("HCB", 600, {283.8: 1}), target("Stearic", 960, {284: 1, 73: 1}))
    )
    old = as_designed_before_format_3(with_settings(pair, "method", margin_min=0.1))
    method = build_method(old)
    assert [segment.mz for segment in method.segments] == [(283.8,), (73, 283.8)]
    assert "another target's decimal" in method.problems[0].text
    renewed = build_method(core.optimise(old, report := core.Report()))
    assert [segment.mz for segment in renewed.segments] == [(73, 283.8, 284)]
    assert not renewed.problems and "laid out anew" in report.notes[0].text


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_project_keeps_its_margin(version):
    path = Path(__file__).parents[2] / "data" / f"simulated_format_{version}.simat"
    method = build_method(core.load_project(path))
    assert {round(slot.room_min, 6) for slot in method.slots} == {0.1}


def test_timed_windows_keep_clear_of_the_solvent_delay():
    method = build_method(with_settings(eluting_at([4, 5, 9], 1), "method", solvent_delay_min=4.8))
    rows = [(row[0], row[1], row[3]) for row in thermo_timed_scans(method).rows]
    assert rows == [("T1", 5, 0.4), ("T2", 9, 1.0)]


def test_the_timed_window_of_a_range_of_peaks_is_centred_on_it():
    method = build_method(Project(targets=(target("range", 300, {57: 1}, span_min=2.0),)))
    assert thermo_timed_scans(method).rows[0][1:4] == (6.0, "Positive", 3.0)


def test_a_timed_window_that_cuts_the_peak_is_named():
    project = with_settings(eluting_at([5]), "method", margin_min=0.02)
    method = build_method(project)
    assert "window of 2.4 s is narrower than a peak" in method.problems[0].text
    assert "(Thermo) tolerate 0.0 s" in drift_sentence(method, project.settings.method)


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (target("B", 300.6, {389: 1, 303: 1}), "B, which also gives its quantifier, m/z 303"),
        (target("B", 304, {303: 1}), "share a quantifier"),  # a resolution of 0.8
        (target("B", 400, {2022: 1}), "range ends at 1100"),
    ],
)
def test_what_a_list_alone_shows_to_be_wrong(other, words):
    (problem,) = build_method(Project(targets=(target("A", 300, {303: 1}), other))).problems
    assert words in problem.text
