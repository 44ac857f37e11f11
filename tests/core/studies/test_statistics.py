import numpy as np
import pytest
from scipy import stats

from simat_gui.core.studies.statistics import (
    Estimate,
    anova_p,
    benjamini_hochberg,
    fold_interval,
    welch_p,
)

# Dry weights of plants, known from R as PlantGrowth (Dobson, 1983).
CONTROL = 4.17, 5.58, 5.18, 6.11, 4.50, 4.61, 5.17, 4.53, 5.33, 5.14
FIRST = 4.81, 4.17, 4.41, 3.59, 5.87, 3.83, 6.03, 4.89, 4.32, 4.69
SECOND = 6.31, 5.12, 5.54, 5.50, 5.37, 5.29, 4.92, 6.15, 5.80, 5.26


def scipy_p(group, control, fold=1.0):
    return stats.ttest_ind(group, fold * np.array(control), equal_var=False).pvalue


def test_the_textbook_example():
    assert welch_p(Estimate.of(FIRST), Estimate.of(CONTROL)) == pytest.approx(0.2504, abs=5e-5)
    assert welch_p(Estimate.of(SECOND), Estimate.of(CONTROL)) == pytest.approx(0.0479, abs=5e-5)
    assert anova_p([CONTROL, FIRST, SECOND]) == pytest.approx(0.01591, abs=5e-6)


def test_tests_and_intervals_agree_with_scipy():
    rng = np.random.default_rng(0)
    for _ in range(40):
        scale = 10.0 ** rng.integers(-6, 9)
        group, control, third = (
            (
                scale * rng.lognormal(rng.normal(), rng.uniform(0.02, 0.6), rng.integers(2, 9))
            ).tolist()
            for _ in range(3)
        )
        estimates = Estimate.of(group), Estimate.of(control)
        p_value = welch_p(*estimates)
        assert p_value == pytest.approx(scipy_p(group, control))
        assert anova_p([group, control, third]) == pytest.approx(
            stats.f_oneway(group, control, third).pvalue
        )
        low, high = fold_interval(*estimates)
        for end in filter(None, (low, high)):
            assert scipy_p(group, control, end) == pytest.approx(0.05, abs=1e-5)
        assert (low < 1 < (high or np.inf)) == (p_value > 0.05)


def test_the_interval_holds_the_true_fold_change_19_times_in_20():
    rng = np.random.default_rng(1)
    held = 0
    for _ in range(600):
        group, control = rng.normal(30, 6, 5).tolist(), rng.normal(10, 1.5, 4).tolist()
        low, high = fold_interval(Estimate.of(group), Estimate.of(control))
        held += low < 3 < (high or np.inf)
    assert held / 600 == pytest.approx(0.95, abs=0.025)


def test_a_control_that_could_be_zero_leaves_the_interval_open():
    assert fold_interval(Estimate.of([50, 51, 52]), Estimate.of([1, 9]))[1] is None


def test_the_adjustment_agrees_with_scipy_and_passes_over_gaps():
    p_values = [0.04, 0.001, 0.04, 0.9, 0.02, 0.3]
    adjusted = benjamini_hochberg([None, *p_values])
    assert adjusted[0] is None
    assert adjusted[1:] == pytest.approx(stats.false_discovery_control(p_values))
    assert benjamini_hochberg([None]) == [None]
