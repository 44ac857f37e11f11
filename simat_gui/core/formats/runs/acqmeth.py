"""The SIM groups in the `acqmeth.txt` that Agilent writes into each `.D` folder."""

import re
from pathlib import Path

from simat_gui.core.model.results.detected import SimGroup
from simat_gui.core.model.runs.run import OPEN_END_MIN, Segment
from simat_gui.core.support.messages import InputError

_NUMBER = r"(\d+(?:\.\d+)?)"
_GROUP = re.compile(r"(?im)^[ \t]*group[ \t]+(\d+)\b")
_NAME = re.compile(r"(?i)group (?:id|name)[ \t]*:(.*)")
_PAIR = re.compile(rf"\(\s*{_NUMBER}\s*,\s*{_NUMBER}\s*\)")


def _number_after(label: str, text: str) -> float | None:
    found = re.search(rf"(?im)^[ \t]*{label}[^\d\n]*{_NUMBER}", text)
    return float(found[1]) if found else None


def acqmeth_groups(text: str, path: Path) -> tuple[SimGroup, ...]:
    section = re.search(r"(?is)\[SIM Parameters\](.*?)(?:\n[ \t]*\[|\Z)", text)
    _, *parts = _GROUP.split(section[1] if section else "")
    if not parts:
        raise InputError(path, "has no groups under [SIM Parameters], so it is not a SIM method")
    delay = _number_after("solvent delay", text) or 0.0
    starts: list[float] = []
    groups = []
    for number, body in zip(parts[::2], parts[1::2], strict=True):
        pairs = sorted((float(mz), float(dwell)) for mz, dwell in _PAIR.findall(body))
        start = _number_after("group start time", body)
        if not pairs or len(pairs) != (_number_after("number of ions", body) or len(pairs)):
            raise InputError(path, "its list of ions is incomplete", f"group {number}")
        if starts and (start is None or start <= starts[-1]):
            raise InputError(path, "it must start after the group before it", f"group {number}")
        # The first group starts no earlier than the solvent delay.
        starts.append(start if starts and start else max(start or 0.0, delay))
        name = _NAME.search(body)
        groups.append((name[1].strip() if name else "", pairs))
    run_time = _number_after("run time", text) or 0.0
    ends = [*starts[1:], run_time if run_time > starts[-1] else starts[-1] + OPEN_END_MIN]
    return tuple(
        SimGroup(
            name, Segment(start, end, tuple(mz for mz, _ in ions), tuple(ms for _, ms in ions))
        )
        for start, end, (name, ions) in zip(starts, ends, groups, strict=True)
    )
