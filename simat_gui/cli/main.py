"""Dispatch a command, and turn its outcome into messages and an exit status."""

import errno
import io
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from importlib import import_module
from pathlib import Path

from simat_gui.cli.map_flags import advice_on
from simat_gui.cli.parser import COMMANDS, build_parser
from simat_gui.cli.terminal import ProgressLine, print_notes
from simat_gui.core.formats.hints import UnclearError
from simat_gui.core.formats.writing import all_or_nothing
from simat_gui.core.support.messages import InputError, Report

DONE, UNUSABLE_INPUT, SOME_SKIPPED, CHECK_FAILED, INTERRUPTED = 0, 1, 3, 4, 130


def has_display() -> bool:
    wanted = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, wanted))


def run(arguments: Sequence[str], open_window: Callable[[Path | None, bool], int]) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name must not crash a legacy console
            stream.reconfigure(errors="backslashreplace")
    parser, line = build_parser(), ProgressLine(sys.stderr)
    report = Report(progress=line.show)
    failure, status = "", DONE
    try:
        if not arguments or (len(arguments) == 1 and _is_project(arguments[0])):
            return _window(Path(arguments[0]) if arguments else None, open_window)
        args = parser.parse_args(arguments)
        if args.command == "demo" and args.out is None and has_display():
            return open_window(None, True)
        # Other commands' files appear only at the end. But the demo reads back what it writes,
        # and a watch writes after each run.
        writes_as_it_goes = args.command == "demo" or getattr(args, "watch", False)
        with nullcontext() if writes_as_it_goes else all_or_nothing():
            outcome = import_module(f"simat_gui.cli.{args.command}").run(args, report)
        line.clear()
        _print(outcome)
    except InputError as error:
        advice = (
            f"; {advice_on(error)}"
            if isinstance(error, UnclearError) and error.kind != "classes"
            else ""
        )
        failure, status = f"error: {error}{advice}", UNUSABLE_INPUT
    except MemoryError:
        failure, status = "error: the inputs need more memory than is free", UNUSABLE_INPUT
    except KeyboardInterrupt:
        failure, status = "interrupted", INTERRUPTED
    line.clear()
    print_notes(report.notes)
    if failure:
        print(f"simat: {failure}", file=sys.stderr)
    if any(note.failed for note in report.notes):
        return status or CHECK_FAILED
    return status or (SOME_SKIPPED if any(note.skipped for note in report.notes) else DONE)


def _print(text: str) -> None:
    try:
        print(text, flush=True)
    except OSError as error:  # a closed pipe, as after `| head`
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows reports it as EINVAL
            raise
        # Python would try to flush stdout again when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _is_project(argument: str) -> bool:
    if argument in COMMANDS or argument.startswith("-"):
        return False
    return argument.lower().endswith(".simat") or os.path.isfile(argument)  # noqa: PTH113


def _window(project: Path | None, open_window: Callable[[Path | None, bool], int]) -> int:
    if project is not None and not project.is_file():
        raise InputError(project, "there is no such project")
    if not has_display():
        raise InputError(
            "The window", "there is no display; `simat --help` lists what works without"
        )
    return open_window(project, False)
