from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest

from simat_gui.core.demo.instrument import Elution, acquire_sim
from simat_gui.core.design.dwell import cycle_ms, dwell_times
from simat_gui.core.design.method import build_method
from simat_gui.core.design.segmentation import Demand, Limits, solve_borders
from simat_gui.core.formats.runs.andi import write_andi
from simat_gui.core.model.method.retention import RiTable
from simat_gui.core.model.method.settings import Instrument, MethodSettings
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.peak import Shape
from simat_gui.core.steps.batch.quantifying import quantify
from simat_gui.core.steps.exports.design_exports import METHOD_FORMATS, export_method
from simat_gui.core.steps.inputs.run_edits import add_runs
from simat_gui.core.steps.method.designing import import_method, optimise
from simat_gui.core.support.messages import InputError, Report
from tests.builders import compound, project_of, rows_of, target, with_settings, write_run


def cost_of(borders, demands, border_cost, limits):
    edges, total = [0, *borders, len(border_cost) - 1], sum(border_cost[b] for b in borders)
    for start, end in pairwise(edges):
        ions = set().union(*(d.ions for d in demands if d.start < end and d.end > start))
        if not 0 < len(ions) <= limits.ions or end - start < limits.shortest:
            return np.inf
        total += len(ions) * sum(start <= d.apex < end for d in demands)
    return total if len(borders) < limits.segments else np.inf


@pytest.mark.parametrize("seed", range(60))
def test_the_solver_matches_brute_force(seed):
    rng, steps = np.random.default_rng(seed), 11
    demands = [
        Demand(
            max(apex - int(rng.integers(0, 3)), 0),
            apex,
            min(apex + int(rng.integers(1, 4)), steps),
            frozenset(rng.choice(9, 2).tolist()),
        )
        for apex in rng.integers(0, steps, rng.integers(1, 7)).tolist()
    ]
    border_cost = rng.choice([0.01, 0.02, 3.0], steps + 1)
    limits = Limits(int(rng.integers(1, 7)), int(rng.integers(4, 9)), int(rng.integers(1, 3)))
    every = (b for count in range(limits.segments) for b in combinations(range(1, steps), count))
    best = min(cost_of(borders, demands, border_cost, limits) for borders in every)
    assert cost_of(
        solve_borders(demands, border_cost, limits), demands, border_cost, limits
    ) == pytest.approx(best)


def spaced(*times_s):
    return Project(
        targets=tuple(
            target(f"T{n}", t, {100 + 10 * n: 1, 200 + 10 * n: 0.1}) for n, t in enumerate(times_s)
        )
    )


def problems(project):
    return [(p.severity, p.text) for p in build_method(project).problems]


def test_every_ion_is_monitored_over_its_margin_and_borders_keep_off_peaks():
    times_s = np.sort(np.random.default_rng(1).uniform(300, 900, 40))
    method = build_method(spaced(*times_s))
    assert method.problems == ()
    assert all(a.end_min == b.start_min for a, b in pairwise(method.segments))
    for slot in method.slots:
        for moment in np.linspace(slot.rt_min - 0.0999, slot.rt_min + 0.0999, 30):
            (segment,) = [s for s in method.segments if s.start_min <= moment < s.end_min]
            assert set(slot.mz) <= set(segment.mz)
        assert min(abs(s.start_min - slot.rt_min) for s in method.segments) * 60 >= 2.499


def test_dwell_follows_the_cycle_model():
    # 5 s over 12 points is 416.7 ms; less 22 ms, over 10 ions, less 0.8 ms, is 38.7 ms.
    assert dwell_times([1] * 10, MethodSettings(), Instrument()) == (38,) * 10
    assert cycle_ms([38] * 10, Instrument()) == pytest.approx(410)
    assert dwell_times([1], MethodSettings(), Instrument()) == (100,)
    strong, weak = dwell_times([1, 0.25] * 4, MethodSettings(favour_weak_ions=True), Instrument())[
        :2
    ]
    assert (strong, weak) == (32, 64)


def test_an_ri_only_target_takes_its_time_from_the_table_and_is_never_put_at_zero():
    project = Project(
        targets=(replace(target(), rt_min=None, ri=850.0), replace(target("none"), rt_min=None))
    )
    assert build_method(project).segments == ()
    method = build_method(project.with_method(ri_table=RiTable((5.0, 7.0), (800.0, 900.0))))
    assert [slot.rt_min for slot in method.slots] == [6]
    assert [(p.severity, p.target) for p in method.problems] == [("unmeasured", "none")]


def test_an_impossible_method_names_its_targets_and_is_not_exported(tmp_path):
    project = with_settings(spaced(300, 301, 302, 500), "instrument", max_ions=4)
    with pytest.raises(InputError, match=r"6 ions.*T0, T1, T2\."):
        export_method(project, build_method(project), tmp_path)
    assert not list(tmp_path.iterdir())


def test_the_check_finds_each_kind_of_fault():
    assert (
        "elutes before the solvent delay"
        in problems(with_settings(spaced(100, 400), "method", solvent_delay_min=3))[0][1]
    )
    assert (
        "border at 5.01 min is on T0"
        in problems(replace(spaced(300, 400), borders_min=(5.01,)))[0][1]
    )
    hurried = with_settings(spaced(300, 301, 302), "method", peak_width_s=0.5)
    assert "points per peak, not 12" in problems(hurried)[0][1]
    twins = (compound(name, {100: 9, 150: 5, 200: 3}, 5 + n / 100) for n, name in enumerate("ab"))
    assert (
        "no usable ion can tell them apart"
        in problems(optimise(project_of(*twins, targets=2), Report()))[0][1]
    )


def test_targets_are_checked_against_the_method_of_a_run(tmp_path):
    run = write_run(
        tmp_path / "r.cdf", segments=((200, 350, 0.2236, (100, 200)), (350, 500, 0.3, (110, 333)))
    )
    method = build_method(import_method(spaced(300, 400, 900), run, Report()))
    assert method.segments[0].dwell_ms == (100, 100)
    assert [(p.severity, p.target) for p in method.problems] == [
        ("unmeasured", "T2"),
        ("doubtful", "T1"),
    ]


def test_every_export_holds_the_method(tmp_path):
    from pypdf import PdfReader

    project = with_settings(spaced(300, 400), "method", wanted_dwell_ms=100.0)
    project = replace(
        project, targets=(replace(project.targets[0], name="<b>x</b> \u03b1"), project.targets[1])
    )
    export_method(project, build_method(project), tmp_path, METHOD_FORMATS)
    assert list(rows_of(tmp_path / "agilent_groups.csv")[0].values()) == [
        "1",
        "4.4",
        "100",
        "100",
        "200",
        "100",
    ]
    assert rows_of(tmp_path / "thermo_timed_scans.csv")[2] == {
        "Name": "T1",
        "RT": "6.667",
        "Ion Polarity": "Positive",
        "Window": "1",
        "Pre-width": "0",
        "Post-width": "0",
        "Mass": "110",
    }
    assert rows_of(tmp_path / "shimadzu_events.csv")[1]["Ch2 m/z"] == "210"
    assert [row["targets"] for row in rows_of(tmp_path / "sim_table.csv")][2:] == ["T1", "T1"]
    assert "<b>x</b>" in PdfReader(tmp_path / "method_sheet.pdf").pages[0].extract_text()


def designed_and_found_again(project, tmp_path):
    project, rng = optimise(project, Report()), np.random.default_rng(3)
    truth = {t.name: 60 * t.rt_min + 1 for t in project.targets}
    peaks = [
        Elution(t.compound.spectrum, truth[t.name], 5e5, Shape(2.2, 0.62)) for t in project.targets
    ]
    write_andi(tmp_path / "r.cdf", acquire_sim(build_method(project), peaks, rng), "SIMULATED")
    results = quantify(add_runs(project, [tmp_path / "r.cdf"], Report()), Report()).results
    assert {p.target: 60 * (p.rt_min or 0) for p in results.peaks} == pytest.approx(truth, abs=0.5)


def test_a_designed_method_finds_every_demo_target_again(demo, tmp_path):
    designed_and_found_again(Project(demo.library, demo.targets), tmp_path)


def test_a_designed_method_finds_fifty_real_spectra_again(tissue, tmp_path):
    designed_and_found_again(tissue, tmp_path)
