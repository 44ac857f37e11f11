"""The inputs that several commands share."""

import argparse
from dataclasses import replace

from simat_gui.cli.setting_flags import with_flags
from simat_gui.core.formats.instrument_profiles import read_instrument
from simat_gui.core.model.messages import InputError, Report
from simat_gui.core.model.settings import Settings
from simat_gui.core.session import library_edits, run_edits, target_edits
from simat_gui.core.session.session import Session

PROJECT_NAME = "project.simat"


def start_session(args: argparse.Namespace, report: Report) -> Session:
    """A new project with the settings, libraries, RI table and targets of the command line."""
    if args.out.exists() and not args.out.is_dir():
        raise InputError(args.out, "is a file; --out needs a folder")
    defaults = Settings()
    if getattr(args, "instrument", None):
        defaults = replace(defaults, instrument=read_instrument(args.instrument, report.notes))
    settings = Settings(**{name: with_flags(group, args) for name, group in vars(defaults).items()})
    session = Session()
    session.apply("Set the settings", lambda project: replace(project, settings=settings))
    session.run(
        "Add libraries", lambda p, r: library_edits.add_libraries(p, args.library, r), report
    )
    if args.ri_table:
        session.run(
            "Add RI table", lambda p, r: run_edits.set_ri_table(p, args.ri_table, r), report
        )
    session.run("Add targets", lambda p, r: target_edits.add_targets(p, args.targets, r), report)
    return session
