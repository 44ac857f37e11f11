from dataclasses import replace

import pytest
from scipy import stats

from simat_gui.core import InputError, result_frames
from simat_gui.core.studies.groups_from_names import grouped_by_names, read_names
from tests.builders import with_settings
from tests.core.quantitation.made_up import batch, run
from tests.core.studies.made_up import labelled, project_of, samples, study

LOW, HIGH, HIGHER = (100, 200, 300), (500, 600, 700), (800, 1000, 1500)


def folds(found):
    return {title: own[0].fold_change for title, own in found.contrasts.items()}


def test_each_group_meets_the_control_and_the_released_columns_keep_their_meaning():
    project = project_of(samples("drug", HIGH), samples("Control", LOW), samples("both", HIGHER))
    table = result_frames(project)["groups"]
    assert list(table.group) == ["Control", "drug", "both"]
    assert list(table.fold_change) == [1, 3, 5.5]
    assert list(table.p_value) == pytest.approx([stats.f_oneway(LOW, HIGH, HIGHER)[1]] * 3, 1e-4)
    welch = [stats.ttest_ind(group, LOW, equal_var=False)[1] for group in (HIGH, HIGHER)]
    assert list(table.p_vs_control[1:]) == pytest.approx(welch, 1e-4)
    adjusted = stats.false_discovery_control(welch)
    assert list(table.adjusted_p_vs_control[1:]) == pytest.approx(adjusted, 1e-4)
    assert set(table.control) == {"Control"}


def test_a_sample_without_its_weight_is_left_out_and_the_table_says_why():
    project = project_of(
        samples("ctrl", LOW, amount=10),
        samples("ctrl", [200]),
        samples("drug", [*HIGH, 0], amount=10),
    )
    table = result_frames(project)["groups"]
    assert (list(table.n), table.fold_change[1]) == ([3, 3], 3)
    assert (list(table.absent), list(table.not_detected)) == ([1, 1], [0, 1])
    assert "1 of ctrl left out (its amount or dilution is not known)" in table.remark[1]


def test_weights_in_different_units_give_no_fold_change():
    found = study(
        samples("ctrl", LOW, amount=1, amount_unit="g"),
        samples("drug", HIGH, amount=1000, amount_unit="mg"),
    )
    (contrast,) = found.contrasts["drug"]
    assert contrast.fold_change is None and "units differ" in contrast.remark


def test_a_target_absent_from_one_group_comes_first_and_is_drawn():
    found = study(
        samples("ctrl", [{"A": area, "B": area} for area in LOW]),
        samples("drug", [{"A": area, "B": 0} for area in HIGH]),
    )
    gone, changed = found.contrasts["drug"]
    assert (gone.target, gone.remark, gone.p_value) == ("B", "Absent from all of drug.", None)
    points = {point.cell: point for point in found.volcano("drug").points}
    assert points["r3", "A"].x == pytest.approx(1.585, abs=0.001)
    assert 10 ** -points["r3", "A"].y == pytest.approx(changed.adjusted_p)
    assert points["r0", "B"].x < -points["r3", "A"].x


def test_times_are_compared_one_by_one():
    found = study(
        samples("ctrl", LOW, time=0, time_unit="h"),
        samples("ctrl", HIGH, time=2, time_unit="h"),
        samples("drug", LOW, time=0, time_unit="min"),
        samples("drug", HIGH, time=60, time_unit="min"),
        samples("drug", LOW, time=120, time_unit="min"),
    )
    assert folds(found) == {"drug at 0 h": 1, "drug at 1 h": None, "drug at 2 h": 1 / 3}
    chart = found.amount_chart("A")
    assert chart.x_label == "Time (h)"
    control, drug = (series.means for series in chart.series)
    assert [(round(mean.x), mean.y, mean.sd) for mean in control] == [(0, 200, 100), (2, 600, 100)]
    assert -0.1 < control[0].x < drug[0].x < 0.1


@pytest.mark.parametrize("first", ["ctrl", "drug"])
def test_a_single_baseline_serves_every_time(first):
    found = study(
        samples(first, LOW, time=0), samples("drug", HIGH, time=2), samples("drug", HIGHER, time=8)
    )
    assert folds(found) == {"drug at 2": 3, "drug at 8": 5.5}
    assert found.volcano("drug at 8").title == f"drug at 8 against {first} at 0"


def test_the_tidy_table_has_a_row_for_each_specimen():
    project = project_of(
        samples("ctrl", (50, 150), specimen="x"), samples("ctrl", [0]), samples("drug", [500])
    )
    table = result_frames(project)["specimens"].fillna({"value": -1})
    assert table[["specimen", "value", "status", "runs"]].to_numpy().tolist() == [
        ["x", 100, "found", "r0; r1"],
        ["r2", -1, "absent", "r2"],
        ["r3", 500, "found", "r3"],
    ]


def test_runs_without_tracer_do_not_dilute_their_groups_label():
    project = project_of(
        labelled("ctrl", (0.4, 0.6)), labelled("ctrl", [0], unlabelled=True), labelled("ko", [0.2])
    )
    table = result_frames(project)["labelling"].query("quantity == 'M+2'")
    assert dict(zip(table.group, table["mean"], strict=True)) == {
        "ctrl": 0.5,
        "ko": 0.2,
        "ctrl, no tracer": 0,
    }
    assert table.sd.iloc[0] == pytest.approx(0.1 * 2**0.5, 1e-4)


def test_each_specimen_has_its_point_on_its_own_bar():
    found = study(labelled("ctrl", (0.4, 0.6)), labelled("ko", (0.1, 0.2, 0.3)))
    fractions, enrichment = found.label_charts("A")
    for series in fractions.series:
        for point in series.points:
            assert min(abs(point.x - mean.x) for mean in series.means) < series.bar_width / 2
    assert [point.y for point in enrichment.points] == pytest.approx([40, 60, 10, 20, 30])


@pytest.mark.parametrize(
    ("names", "read"),
    [
        ("ctrl1 ctrl2 drug1 drug2", [("ctrl", "")] * 2 + [("drug", "")] * 2),
        ("X_a_R1_01 X_a_R1_02 X_b_R2_01", [("a", "R1"), ("a", "R1"), ("b", "R2")]),
    ],
)
def test_groups_and_specimens_are_read_from_names(names, read):
    assert list(read_names(names.split()).values()) == read


def test_names_that_show_no_groups_are_refused():
    with pytest.raises(InputError, match="show no groups"):
        grouped_by_names(project_of(samples("", LOW)))


def test_no_line_crosses_a_time_at_which_the_target_is_absent():
    areas = {0: LOW, 1: LOW, 2: (0, 0), 3: HIGH}
    found = study(*(samples("ko", own, time=time) for time, own in areas.items()))
    (series,) = found.amount_chart("A").series
    assert [[mean.x for mean in line] for line in series.lines] == [[0, 1], [3]]


def test_replicates_that_disagree_are_named():
    found = study(
        samples("ctrl", (100, 120), specimen="close"),
        samples("ctrl", (100, 200), specimen="far"),
        samples("ctrl", (100, 0), specimen="half"),
        samples("drug", HIGH),
    )
    assert "The replicates of far, half in ctrl disagree." in found.contrasts["drug"][0].remark
    assert [p.is_doubtful for p in found.amount_chart("A").points[:3]] == [False, True, True]
    traced = study(
        labelled("a", (0.01, 0.03), specimen="x"), labelled("b", (0.5, 0.6), specimen="y")
    )
    assert traced.warnings[-1].endswith("all the same: A in y of b.")


@pytest.mark.parametrize(
    ("names", "control", "is_told"),
    [
        (("WT", "control"), "control", True),
        (("KO", "Wild-type"), "Wild-type", False),
        ("ab", "a", True),
    ],
)
def test_a_control_that_is_a_guess_is_named(names, control, is_told):
    found = study(*(samples(name, LOW) for name in names))
    assert found.group_names[0] == control
    assert any(f"over '{control}'" in text for text in found.warnings) == is_told


def test_samples_whose_time_is_unknown_are_not_pooled():
    unread = (("time", "it is not a number"),)
    found = study(samples("ctrl", LOW, unread=unread), samples("drug", HIGH, unread=unread))
    assert "its time could not be read" in found.contrasts["drug"][0].remark
    found = study(*(samples("a", LOW, time=time) for time in (0, 1, None)))
    assert found.warnings == ["These samples have no time, and are in no time course: r6, r7, r8."]


def test_a_peak_under_the_blank_stays_in_the_mean():
    levels = {"ctrl": (1, 1.5, 3, 5), "drug": (10, 14)}
    more = [run(f"{g}{a}", a=a, group=g) for g, own in levels.items() for a in own]
    project = with_settings(batch(more=more, blank={"a": 2}), "quantitation", subtract_blanks=True)
    table = result_frames(project)["groups"]
    assert (list(table.n), list(table["mean"])) == ([4, 2], pytest.approx([1, 10]))


def test_dishes_with_and_without_tracer_are_two_specimens():
    found = study(
        labelled("a", [0.5], specimen="R1"),
        labelled("a", [0], specimen="R1", unlabelled=True),
        labelled("b", [0.2]),
    )
    assert len(found.groups_of("A")[0].values) == 2


def test_a_comparison_of_m0_alone_says_so():
    project = project_of(samples("ctrl", LOW), samples("drug", HIGH))
    project = project.with_method(targets=(replace(project.targets[0], labelled_atoms=3),))
    assert result_frames(project)["groups"].remark[1].startswith("No tracer is set")


def test_samples_without_a_group_are_named():
    found = study(samples("ctrl", LOW), samples("", [1]), samples("drug", HIGH))
    assert found.warnings == ["These samples have no group, and are in no comparison: r3."]
