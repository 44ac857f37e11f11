"""`simat detect`"""

import argparse

from simat_gui.cli.inputs import start_session
from simat_gui.core.formats.tables.target_lists import MAX_TARGETS
from simat_gui.core.steps.exports.design_exports import mark_simulated
from simat_gui.core.steps.method.detecting import MOST_TARGETS, detect, export_detected
from simat_gui.core.support.messages import Report, counted


def run(args: argparse.Namespace, report: Report) -> str:
    project = start_session(args, report).project
    peaks = detect(
        project, report, int(min(args.most or MOST_TARGETS, MAX_TARGETS)), args.acquisition
    )
    export_detected(peaks, args.out)
    mark_simulated(project, args.out)
    wanted = sum(peak.wanted for peak in peaks)
    return f"{counted(wanted, 'target')}, and {len(peaks) - wanted:,} other peaks: {args.out}"
