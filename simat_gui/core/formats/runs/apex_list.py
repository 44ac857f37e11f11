"""TargetSearch's apex lists: the time, the ions that peak then, and the retention index."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from simat_gui.core.formats.numbers import parse_number
from simat_gui.core.formats.runs.scan_layout import checked_scans
from simat_gui.core.formats.text import decode_text
from simat_gui.core.model.runs.run import Run, Scans, Trace
from simat_gui.core.support.messages import InputError

_TIME, _SPECTRUM, _INDEX = "RETENTION_TIME", "SPECTRUM", "RETENTION_TIME_INDEX"


def is_apex_list(start: str) -> bool:
    return {_TIME, _SPECTRUM} <= set(
        re.split(r"[\s\"]+", start.lstrip().partition("\n")[0].upper())
    )


def parse_apex_list(data: bytes, path: Path) -> Run:
    lines = [
        (n, line)
        for n, line in enumerate(decode_text(data, path, []).split("\n"), 1)
        if line.strip()
    ]
    header = [cell.strip('" ').upper() for cell in lines[0][1].split("\t")]
    times, indices, pairs = [], [], []
    for number, line in lines[1:]:
        cells = dict(zip(header, (cell.strip('" ') for cell in line.split("\t")), strict=False))
        try:
            if len(cells) < len(set(header)) or (time_s := parse_number(cells[_TIME])) is None:
                raise ValueError("the row is incomplete")
            indices.append(parse_number(cells.get(_INDEX, "")) or np.nan)
            pairs.append(
                np.array(cells[_SPECTRUM].replace(":", " ").split(), np.float64).reshape(-1, 2)
            )
        except (ValueError, KeyError) as error:
            raise InputError(
                path, f"is not a row of an apex list: {error}", f"line {number}"
            ) from error
        times.append(time_s)
    with np.errstate(over="ignore"):
        mz, intensity = np.concatenate([np.zeros((0, 2)), *pairs]).astype(np.float32).T
    scans = Scans(np.array(times), np.cumsum([0, *map(len, pairs)]), mz.copy(), intensity.copy())
    order = np.argsort(times, kind="stable")
    run = Run(path.stem, full_scan=checked_scans(path, scans))
    return replace(run, apex_ri=Trace(np.array(times)[order], np.array(indices)[None, order]))
