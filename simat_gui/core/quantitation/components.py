"""An overview of the samples and QCs, by principal component analysis."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from simat_gui.core.model.results.amount import Amount
from simat_gui.core.model.results.peak import Cell
from simat_gui.core.model.runs.sample import Sample


@dataclass(frozen=True)
class Components:
    """The first two principal components of the samples and QCs."""

    runs: tuple[str, ...]
    groups: tuple[str, ...]
    scores: tuple[tuple[float, float], ...]
    explained_pct: tuple[float, float]


def principal_components(
    amounts: Mapping[Cell, Amount], targets: Sequence[str], samples: Mapping[str, Sample]
) -> Components | None:
    """PCA of the log responses, scaled to unit variance; None with too few runs or targets.

    A target that is missing from most runs is left out. Any other missing response counts as half
    the target's lowest.
    """
    runs = [
        run for run, sample in samples.items()
        if sample.type in ("sample", "qc") and targets and (run, targets[0]) in amounts
    ]  # fmt: skip
    if len(runs) < 3:
        return None
    table = np.array([[_response(amounts.get((run, name))) for name in targets] for run in runs])
    table = table[:, (table > 0).mean(axis=0) >= 0.5]
    lowest = np.where(table > 0, table, np.inf).min(axis=0)
    logs = np.log(np.where(table > 0, table, lowest / 2))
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


def _response(amount: Amount | None) -> float:
    return (amount.response if amount else None) or 0.0
