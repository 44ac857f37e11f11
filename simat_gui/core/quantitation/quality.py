"""Quality control: precision, internal standards, blanks, carry-over, and an overview by PCA."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from statistics import median

import numpy as np

from simat_gui.core.model.peak import Cell, Peak
from simat_gui.core.model.quantities import Amount, Check, Components
from simat_gui.core.model.run import Sample
from simat_gui.core.model.settings import QuantSettings


def injection_order(samples: Mapping[str, Sample]) -> list[str]:
    """Runs without a stated order follow, as they were added."""
    return sorted(samples, key=lambda run: (samples[run].order is None, samples[run].order or 0))


def standard_checks(
    name: str,
    amounts: Mapping[str, Amount],
    peaks: Mapping[str, Peak],
    samples: Mapping[str, Sample],
    settings: QuantSettings,
) -> Iterator[Check]:
    """An internal standard's area in each run against its median. Blanks need not have it."""
    areas = {
        run: peaks[run].area or 0.0
        for run in injection_order(samples)
        if run in amounts and (peaks[run].area or samples[run].type not in ("blank", "ladder"))
    }
    if usual := median([area for area in areas.values() if area] or [0]):
        for run, area in areas.items():
            yield Check(
                "internal standard",
                name,
                run,
                100 * (area / usual - 1),
                settings.standard_drift_pct,
            )


def target_checks(
    name: str,
    amounts: Mapping[str, Amount],
    peaks: Mapping[str, Peak],
    samples: Mapping[str, Sample],
    settings: QuantSettings,
) -> Iterator[Check]:
    groups: dict[tuple[str, float], list[float]] = defaultdict(list)
    for run, amount in amounts.items():
        sample, level = samples[run], samples[run].level(name) or 0.0
        if amount.response is not None:
            groups[sample.type, level if sample.type in ("qc", "standard") else 0].append(
                amount.response
            )
        if sample.type == "qc" and level and amount.concentration:
            yield Check(
                "QC accuracy",
                name,
                run,
                100 * (amount.concentration / level - 1),
                settings.accuracy_pct,
            )
    for (kind, level), values in sorted(groups.items()):
        if kind in ("qc", "standard") and len(values) > 1 and np.mean(values) > 0:
            rsd = float(100 * np.std(values, ddof=1) / np.mean(values))
            where = f"level {level:g}" if level else f"all {len(values)}"
            yield Check(
                "QC RSD" if kind == "qc" else "replicate RSD",
                name,
                where,
                rsd,
                settings.max_rsd_pct,
            )
    lowest = min(
        (key for key in groups if key[0] == "standard" and key[1]), default=("sample", 0.0)
    )
    yardstick = median(groups.get(lowest) or [0])
    for run, amount in amounts.items():
        unknown = amount.response is None and peaks[run].status != "absent"
        if samples[run].type == "blank" and yardstick > 0 and not unknown:
            yield Check(
                "blank", name, run, 100 * (amount.response or 0) / yardstick, settings.blank_pct
            )
    ordered = [
        run for run in injection_order(samples) if run in amounts and samples[run].order is not None
    ]
    for before, run in pairwise(ordered):
        earlier = peaks[before].area
        if (
            samples[run].type == "blank" != samples[before].type
            and earlier
            and peaks[run].status != "not_monitored"
        ):
            yield Check(
                "carry-over",
                name,
                run,
                100 * (peaks[run].area or 0) / earlier,
                settings.carry_over_pct,
            )


def principal_components(
    amounts: Mapping[Cell, Amount], targets: Sequence[str], samples: Mapping[str, Sample]
) -> Components | None:
    """On log responses scaled to unit variance; a missing one counts as half the target's lowest."""
    runs = [
        run for run, sample in samples.items()
        if sample.type in ("sample", "qc") and targets and (run, targets[0]) in amounts
    ]  # fmt: skip
    if len(runs) < 3:
        return None
    table = np.array([[amounts[run, target].response or 0.0 for target in targets] for run in runs])
    table = table[:, (table > 0).mean(axis=0) >= 0.5]
    logs = np.log(np.where(table > 0, table, np.where(table > 0, table, np.inf).min(axis=0) / 2))
    logs = logs[:, logs.std(axis=0) > 1e-12]
    if logs.shape[1] < 2:
        return None
    left, sizes, _ = np.linalg.svd(
        (logs - logs.mean(axis=0)) / logs.std(axis=0, ddof=1), full_matrices=False
    )
    scores, explained = (left * sizes)[:, :2].tolist(), 100 * sizes**2 / (sizes @ sizes)
    groups = tuple(
        "QC" if samples[run].type == "qc" else samples[run].group or "sample" for run in runs
    )
    return Components(
        tuple(runs),
        groups,
        tuple((a, b) for a, b in scores),
        (float(explained[0]), float(explained[1])),
    )
