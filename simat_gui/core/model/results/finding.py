"""A finding is a problem with a target or a run that the whole batch shows.

It changes no number.
"""

from dataclasses import dataclass
from typing import Literal

FindingCode = Literal[
    "out_of_date",
    "method_shift",
    "other_method",
    "empty_run",
    "copied_run",
    "several_series",
    "not_monitored",
    "absent_everywhere",
    "time_off",
    "two_candidates",
    "ratios_off",
    "false_label",
    "rt_ri_conflict",
    "not_learned",
]
Remedy = Literal[
    "update_times",
    "use_time",
    "use_ratios",
    "learn_again",
    "mark_blank",
    "edit_target",
    "look",
    "remove_run",
    "split_batches",
]


@dataclass(frozen=True)
class Finding:
    code: FindingCode
    text: str  # it names its subject, and ends with the remedy
    remedy: Remedy
    target: str = ""
    run: str = ""
    values: tuple[float, ...] = ()  # what the remedy would set: a time, or a ratio for each ion
