"""Dwell times, from the cycle model: ions x (dwell + overhead per ion) + overhead per cycle."""

from collections.abc import Sequence

import numpy as np

from simat_gui.core.model.method.settings import Instrument, MethodSettings, Settings


def cycle_ms(dwell_ms: Sequence[float], instrument: Instrument) -> float:
    overhead = len(dwell_ms) * instrument.ion_overhead_ms + instrument.cycle_overhead_ms
    return sum(dwell_ms) + overhead


def dwell_of_cycle(cycle: float, ion_count: int, instrument: Instrument) -> float:
    return (cycle - instrument.cycle_overhead_ms) / ion_count - instrument.ion_overhead_ms


def ions_per_cycle(dwell_ms: float, settings: Settings) -> int:
    """How many ions can have that dwell, within the instrument's limits, at the wanted cycle time."""
    instrument = settings.instrument
    dwell_ms = min(max(dwell_ms, instrument.min_dwell_ms), instrument.max_dwell_ms)
    counting_ms = _wanted_cycle_ms(settings.method) - instrument.cycle_overhead_ms
    count = int(counting_ms / (dwell_ms + instrument.ion_overhead_ms))
    return min(max(count, 1), instrument.max_ions)


def _wanted_cycle_ms(settings: MethodSettings) -> float:
    return 1000 * settings.peak_width_s / settings.points_per_peak


def dwell_times(
    intensities: Sequence[float], settings: MethodSettings, instrument: Instrument
) -> tuple[float, ...]:
    """The longest dwell times that still give the wanted points across a peak.

    `intensities` are shares of the base peak. When weak ions are favoured, dwell goes with
    1 / sqrt(intensity), which gives the least summed relative variance from counting noise.
    """
    count = len(intensities)
    budget = count * dwell_of_cycle(_wanted_cycle_ms(settings), count, instrument)
    weights = np.clip(intensities, 0.02, 1) ** (-0.5 if settings.favour_weak_ions else 0.0)
    low, high = instrument.min_dwell_ms, instrument.max_dwell_ms
    # The total is piecewise linear in the scale, with a corner wherever an ion meets a limit.
    corners = np.unique(np.concatenate([low / weights, high / weights]))
    totals = np.clip(np.outer(corners, weights), low, high).sum(axis=1)
    dwell = np.clip(np.interp(budget, totals, corners) * weights, low, high)
    return tuple(np.maximum(np.floor(dwell + 1e-9), low).tolist())
