"""Learn and measure one target in simulated runs, without files."""

from simat_gui.core import PeakSettings
from simat_gui.core.model.method.reference import TimeScale
from simat_gui.core.peaks.learning.learn import learn, learn_scale
from simat_gui.core.peaks.learning.sightings import Wanted, look_at
from simat_gui.core.peaks.measuring.expectation import expectation
from simat_gui.core.peaks.measuring.run import Recipe, measure

DEFAULTS = PeakSettings()


def recipe_for(target, runs, settings=DEFAULTS, kind="sample", labelled=False):
    wanted = [Wanted(target, (60 * target.rt_min,))]
    views = [look_at(run, kind, None, wanted, TimeScale(), settings) for run in runs]
    scale, views = learn_scale(wanted, views, TimeScale(), (), settings)
    (reference,), _ = learn(wanted, views, {target.name: []}, settings)
    expected = expectation(target, reference, target.rt_min, settings, labelled=labelled)
    return Recipe([expected], scale, settings)


def peak_in(run, recipe):
    (peak,) = measure(recipe, run).peaks
    return peak
