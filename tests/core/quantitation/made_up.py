"""Batches of exact areas: the analyte A, the surrogate S and the internal standard IS."""

from datetime import datetime, timedelta

import numpy as np

from simat_gui.core import Report, set_rules
from simat_gui.core.model.freshness import with_current_results
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.peak import IonPeak, Peak
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.model.runs.run import RunEntry, Trace
from simat_gui.core.model.runs.sample import Sample
from tests.builders import target

OF_THE_SHEET = "day", "batch", "repeat_of", "unread", "unit", "amount", "group", "prepared_again"
QUIET = Trace(np.arange(200.0), np.random.default_rng(0).normal(0, 1, (3, 200)))


def run(name, kind="sample", stated=None, **more):
    return {"name": name, "kind": kind, "stated": stated, "a": stated, **more}


STANDARDS = tuple(
    run(f"cal{level}", "standard", level, surrogate=level) for level in (1, 2, 5, 20, 50, 100)
)


def peak(run, name, area, rt_s, ratio=0.5):
    if not area:
        return Peak(run, name, "absent", rt_s / 60, (IonPeak(100.0),), remark="There is no peak.")
    ions = (
        IonPeak(mz, area * r, area * r / 2, r)
        for mz, r in ((100.0, 1), (150.0, ratio), (200.0, 0.5))
    )
    return Peak(
        run,
        name,
        "found",
        rt_s / 60,
        tuple(ions),
        rt_s / 60,
        None,
        1,
        2,
        signal_to_noise=area,
        trace=QUIET,
    )


def batch_of(runs, **of_a):
    entries, peaks = [], []
    for order, one in enumerate(runs):
        name, gain, drift_s = one["name"], 1000 * one.get("gain", 1), one.get("drift_s", 0)
        hour = one.get("hour", order)
        when = "" if hour is None else (datetime(2025, 1, 1) + timedelta(hours=hour)).isoformat()
        sample = Sample(
            one["kind"], order=order, concentration=one["stated"], parent=one.get("parent", ""),
            dilution=one.get("dilution", 1), injected_at=when,
            **{key: one[key] for key in OF_THE_SHEET if key in one},
        )  # fmt: skip
        entries.append(RunEntry(name, "", "", "sim", (), QUIET, sample=sample))
        peaks += [
            peak(
                name,
                "A",
                gain * one["a"],
                300 + drift_s + one.get("late_s", 0),
                one.get("ratio", 0.5),
            ),
            peak(name, "S", gain * one.get("surrogate", 20), 350 + drift_s),
            peak(name, "IS", gain * 50 * one.get("standard", 1), 400 + drift_s),
        ]
    targets = (
        target("A", internal_standard="IS", **of_a),
        target("S", 350, internal_standard="IS", role="surrogate", spiked=20),
        target("IS", 400, spiked=50),
    )
    return with_current_results(
        Project(targets=targets, runs=tuple(entries), results=Results(tuple(peaks)))
    )


LEVELS = 1, 2, 5, 10, 20, 50, 100
SOUND = (
    *(run(f"cal{x}", "standard", x, surrogate=x) for x in LEVELS),
    run("rinse", "rinse", a=0, gain=0), run("icv", "icv", 20), run("ccv", "ccv", 20),
    run("blank", "blank", a=0), run("lcs", "lcs", 20),
    run("low", "qc", 3), run("middle", "qc", 30), run("high", "qc", 80),
    run("s1", a=10), run("s2", a=30), run("s3", a=8), run("s4", a=0),
)  # fmt: skip


def batch(rules="default", more=(), of_a=None, runs=SOUND, **changes):
    """A change of None takes the run away."""
    timed = [{"hour": order / 2} | one for order, one in enumerate((*runs, *more))]
    kept = [one | change for one in timed if (change := changes.get(one["name"], {})) is not None]
    return set_rules(batch_of(kept, **(of_a or {})), rules, Report())
