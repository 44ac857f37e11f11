"""`simat info`"""

import argparse
import json
from pathlib import Path
from typing import Any

from simat_gui.core.formats.hints import Hints
from simat_gui.core.formats.libraries.library_files import read_compounds
from simat_gui.core.formats.runs.acquisition_methods import is_acquisition_method, read_sim_groups
from simat_gui.core.formats.runs.run_files import read_run
from simat_gui.core.model.library.spectrum import mz_text
from simat_gui.core.steps.inputs.file_kinds import holds_library, kind_of
from simat_gui.core.support.messages import InputError, Report, counted


def run(args: argparse.Namespace, report: Report) -> str:
    facts = _facts(args.file, report, args.library_map)
    return json.dumps(facts) if args.json else "\n".join(_in_words(args.file, facts))


def _facts(path: Path, report: Report, hints: Hints) -> dict[str, Any]:
    if is_acquisition_method(path):
        segments = [
            {
                "start_min": g.segment.start_min,
                "mz": g.segment.mz,
                "name": g.name,
                "dwell_ms": g.segment.dwell_ms,
                "labels": g.labels,
            }
            for g in read_sim_groups(path, report.notes)
        ]
        return {"kind": "method", "segments": segments}
    if holds_library(path):
        compounds = [
            {"name": c.name, "rt_min": c.rt_min, "ri": c.ri, "peaks": len(c.spectrum.mz)}
            for c in read_compounds(path, report, hints)
        ]
        return {"kind": "library", "compounds": compounds}
    if kind_of(path) != "run":
        raise InputError(path, "is neither a run nor a spectral library, nor an acquisition method")
    run = read_run(path)
    return {
        "kind": "run",
        "mode": run.mode,
        "scans": sum(len(scans.time_s) for scans in run.signals),
        "first_min": min(float(scans.time_s[0]) for scans in run.signals) / 60,
        "last_min": max(float(scans.time_s[-1]) for scans in run.signals) / 60,
        "total_signal": sum(float(scans.intensity.sum(dtype=float)) for scans in run.signals),
        "segments": [
            {"start_min": s.start_min, "end_min": s.end_min, "mz": s.mz} for s in run.segments
        ],
        "simulated": run.simulated,
    }


def _in_words(path: Path, facts: dict[str, Any]) -> list[str]:
    if facts["kind"] == "method":
        lines = [f"{path}: an acquisition method of {counted(len(facts['segments']), 'SIM group')}"]
        for group in facts["segments"]:
            ions = " ".join(map(mz_text, group["mz"]))
            lines.append(f"  from {group['start_min']:7.3f} min: m/z {ions}  {group['name']}")
        return lines
    if facts["kind"] == "library":
        compounds = facts["compounds"]
        rt, ri = (
            sum(compound[key] is not None for compound in compounds) for key in ("rt_min", "ri")
        )
        return [
            f"{path}: a library of {counted(len(compounds), 'compound')}, {rt:,} with RT, {ri:,} with RI"
        ]
    mode = {"sim": "SIM", "scan": "full-scan", "sim+scan": "SIM and full-scan"}.get(
        facts["mode"], "apex-list"
    )
    lines = [
        f"{path}: {'simulated ' if facts['simulated'] else ''}{mode} run, {counted(facts['scans'], 'scan')}"
        f" from {facts['first_min']:.2f} to {facts['last_min']:.2f} min"
    ]
    for segment in facts["segments"]:
        ions = " ".join(map(mz_text, segment["mz"]))
        lines.append(f"  {segment['start_min']:7.3f} to {segment['end_min']:7.3f} min: m/z {ions}")
    return lines
