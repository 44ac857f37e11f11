"""Detect calibration series of different days that share a curve because no Batch is given."""

from datetime import timedelta

from simat_gui.core.quantitation.sequence import RunSequence

_IDLE = timedelta(hours=8)  # no sequence waits this long for its next injection
_FEWEST_LEVELS = 2  # a single level between samples is a check, not a series


def separate_series(sequence: RunSequence) -> list[list[str]]:
    """The runs of each series, samples included; empty if there is only one series.

    Standards that close a sequence belong to the series that opened it.
    """
    groups = _by_time(sequence) if sequence.times else _by_day(sequence)
    merged: list[list[str]] = []
    for group in groups:
        if merged and not (
            _is_calibrated(sequence, group) and _is_calibrated(sequence, merged[-1])
        ):
            merged[-1] += group
        else:
            merged.append(group)
    return merged if len(merged) > 1 else []


def _is_calibrated(sequence: RunSequence, runs: list[str]) -> bool:
    standards = (sequence.samples[run] for run in runs if sequence.samples[run].type == "standard")
    levels = {(one.concentration, one.by_target, one.dilution) for one in standards}
    return len(levels) >= _FEWEST_LEVELS


def _by_day(sequence: RunSequence) -> list[list[str]]:
    days: dict[str, list[str]] = {}
    for run in sequence.order:
        days.setdefault(sequence.samples[run].day, []).append(run)
    return list(days.values())


def _by_time(sequence: RunSequence) -> list[list[str]]:
    """Group the runs. A group ends at a long pause, or before a later day's opening standards."""
    times, samples = sequence.times, sequence.samples
    last_sample = max((sequence.position[run] for run in sequence.sample_runs), default=-1)
    groups = [[sequence.order[0]]]
    for run in sequence.order[1:]:
        first, before = groups[-1][0], groups[-1][-1]
        opens_a_series = (
            samples[run].type == "standard"
            and samples[before].type != "standard"
            and sequence.position[run] < last_sample
            and times[run].date() != times[first].date()
            and times[run] - times[first] > _IDLE
        )
        if opens_a_series or abs(times[run] - times[before]) > _IDLE:
            groups.append([])
        groups[-1].append(run)
    return groups
