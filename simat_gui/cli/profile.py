"""`simat profile`"""

import argparse
from collections import Counter

from simat_gui.cli.inputs import save_project, start_session
from simat_gui.core.session.workers import Cores
from simat_gui.core.steps.exports.profile_exports import export_profile
from simat_gui.core.steps.method.detecting import export_detected
from simat_gui.core.steps.profile.discovery import curated_hits
from simat_gui.core.steps.profile.scan_targets import profiled_peaks
from simat_gui.core.support.messages import Report, counted


def run(args: argparse.Namespace, report: Report) -> str:
    with Cores() as cores:
        session = start_session(args, report, cores)
        session.run("Profile", cores.profile, report)
    export_profile(session.project, args.out, report)
    if not session.project.library.compounds:
        export_detected(profiled_peaks(session.project), args.out)
    save_project(session, args.out, report)
    counts = Counter(
        hit.status if hit.compound else "unknown" for hit in curated_hits(session.project)
    )
    return (
        f"{counts['found']:,} found, {counts['review']:,} to review,"
        f" {counted(counts['unknown'], 'unknown')}: {args.out}"
    )
