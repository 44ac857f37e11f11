"""The commands and their arguments."""

import argparse
from pathlib import Path

from simat_gui import __version__
from simat_gui.cli.map_flags import add_map_flags
from simat_gui.cli.setting_flags import add_flags
from simat_gui.core.model.method.settings import (
    Instrument,
    IonSettings,
    MethodSettings,
    PeakSettings,
    ProfileSettings,
    QuantSettings,
    TracingSettings,
)

COMMANDS = {
    "demo": "Open the window on a simulated study.",
    "info": "Say what a run, a library or an acquisition method holds.",
    "design": "Choose ions and time segments, and write the SIM table.",
    "quantify": "Find and measure the targets in runs.",
    "detect": "List the peaks that runs hold, as a target list.",
    "profile": "Search full-scan runs for a whole library.",
    "annotate": "Give each spectrum a chemical class by SIMCA.",
    "export": "Write a saved project's tables and report, manual edits included.",
    "trends": "Write each target's figures by injection, over saved projects.",
}
METHOD_FORMATS = ("xlsx", "agilent", "thermo", "shimadzu", "pdf")


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="simat",
        usage="simat [PROJECT]\n       simat COMMAND ...",
        description="Design GC-MS SIM methods and measure their runs. With no command, opens the window.",
        epilog="Exit status: 0 done, 1 unusable input, 2 wrong usage, 3 done with something skipped,"
        " 4 a failed check under --strict.",
    )
    parser.add_argument("--version", action="version", version=f"SIMAT GUI {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND", prog="simat")
    # No abbreviations: a flag added later must not break a script.
    sub = {
        name: commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        for name, text in COMMANDS.items()
    }
    _path(sub["demo"], "--out", "DIR", "Only write the study's files and demo.simat here.")
    sub["demo"].add_argument(
        "--study", choices=("metabolites", "pah", "tracer"), default="metabolites",
        help="With --out: which simulated study to write.",
    )  # fmt: skip
    sub["info"].add_argument("file", type=Path, metavar="FILE")
    sub["info"].add_argument("--json", action="store_true", help="Print one JSON object.")
    add_map_flags(sub["info"], "library")
    _design(sub["design"])
    _quantify(sub["quantify"])
    _detect(sub["detect"])
    sub["trends"].add_argument("projects", type=Path, nargs="+", metavar="PROJECT")
    _out(sub["trends"])
    _profile(sub["profile"])
    _annotate(sub["annotate"])
    _export(sub["export"])
    return parser


def _detect(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("runs", type=Path, nargs="+", metavar="RUN", help="A run, or a folder.")
    _path(
        parser, "--acquisition", "M",
        "An Agilent .M folder, acq.ms or acqmeth.txt, whose groups and labels name the peaks.",
    )  # fmt: skip
    _path(parser, "--library", "L", "A library to name the peaks from. May be repeated.", many=True)
    _out(parser)
    parser.add_argument(
        "--most", type=_not_negative, metavar="N",
        help="List at most so many peaks, the tallest. Default: 150",
    )  # fmt: skip
    add_map_flags(parser, "library")


def _not_negative(text: str) -> float:
    if not float(text) >= 0:
        raise argparse.ArgumentTypeError(f"{text} is negative")
    return float(text)


def _profile(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--library",
        type=Path,
        metavar="L",
        action="extend",
        nargs="+",
        help="A library. May be repeated. Without one, the peaks are listed as targets.",
    )
    _path(parser, "--ri-table", "R", "A table of RT and RI, or a run of alkanes.")
    _runs(parser)
    _out(parser)
    add_map_flags(parser, "library", "ri-table", "markers", "marker-times", "samples")
    add_flags(parser, "profiling", ProfileSettings())


def _annotate(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "spectra", type=Path, metavar="SPECTRA", help="A library of the spectra to classify."
    )
    either = parser.add_mutually_exclusive_group(required=True)
    either.add_argument("--train", type=Path, metavar="L", help="The library to train on.")
    either.add_argument(
        "--model", type=Path, metavar="FILE", help="The simca_model.json of an earlier training."
    )
    _path(
        parser, "--classes", "TABLE", "Id or name, and class. Default: the SIMCA paper's Table 1."
    )
    _out(parser)


def _export(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    _out(parser)
    _formats(parser)
    _judging(parser)
    parser.add_argument(
        "--move-borders", action="store_true",
        help="Lay a kept SIM table out again, for the targets' present times.",
    )  # fmt: skip
    parser.add_argument("--figures", choices=("png", "pdf"), help="Also draw the TICs and EICs.")
    parser.add_argument(
        "--study-figures", choices=("svg", "pdf", "png"),
        help="Also draw each target's groups and labelling, and the volcano plots.",
    )  # fmt: skip
    parser.add_argument(
        "--chromatograms", choices=("run", "target"), default="",
        help="Add every peak to the report, grouped by run or by target.",
    )  # fmt: skip
    for kind in ("run", "target"):
        parser.add_argument(
            f"--figure-{kind}s", nargs="+", metavar="NAME",
            help=f"Only these {kind}s: names, or positions such as 1-5.",
        )  # fmt: skip
    add_flags(parser, "concentrations and quality control (default: as saved)", QuantSettings())


def _path(
    parser: argparse.ArgumentParser, flag: str, metavar: str, text: str, many: bool = False
) -> None:
    if many:
        parser.add_argument(
            flag, type=Path, metavar=metavar, help=text, action="append", default=[]
        )
    else:
        parser.add_argument(flag, type=Path, metavar=metavar, help=text)


def _out(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="Where to write.")


def _judging(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--control-group",
        metavar="NAME",
        help="Fold changes are over this group. Default: one named like a control, or the first.",
    )
    parser.add_argument(
        "--rules", metavar="NAME|FILE",
        help="Judge by epa-8270e, epa-8260d, eu-2021-808, ich-m10, default, or a TOML file.",
    )  # fmt: skip
    parser.add_argument(
        "--strict", action="store_true",
        help="End with status 4 if any sample's result carries a failed check.",
    )  # fmt: skip
    parser.add_argument("--laboratory", metavar="NAME", help="The name on the samples' reports.")
    parser.add_argument(
        "--sample-reports", action="store_true", help="Write a PDF for each sample."
    )


def _formats(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--format", action="append", default=[], choices=(*METHOD_FORMATS, "all"),
        help="Also write the method in this layout. May be repeated.",
    )  # fmt: skip


def _inputs(parser: argparse.ArgumentParser, or_method: bool = False) -> None:
    either = parser.add_mutually_exclusive_group(required=True) if or_method else parser
    either.add_argument(
        "--targets", type=Path, required=not or_method, metavar="T", help="The target list."
    )
    if or_method:
        either.add_argument(
            "--method", type=Path, metavar="M", dest="stored_method",
            help="A method file or a project. Its targets, references and settings are used.",
        )  # fmt: skip
    _path(parser, "--library", "L", "A library, or a folder of them. May be repeated.", many=True)
    _path(parser, "--ri-table", "R", "A table of RT and RI of retention standards.")
    _out(parser)


def _design(parser: argparse.ArgumentParser) -> None:
    _inputs(parser)
    _path(
        parser, "--background", "RUN", "A full-scan run of the matrix. May be repeated.", many=True
    )
    for flag, text in {
        "--force-optimize": "Choose all ions afresh, even where the list gives them.",
        "--try": "Measure the table on the background runs, write trial.csv, and keep the references.",
        "--propose-standards": "Give each target its labelled analogue, or the nearest standard.",
        "--observed-rt": "Take each target's time from the background run.",
        "--observed-mz": "Take each ion's exact m/z from the background run.",
    }.items():
        parser.add_argument(flag, action="store_true", help=text)
    _path(
        parser, "--method", "M", "Check the targets against this SIM run or Agilent method instead."
    )
    parser.add_argument(
        "--borders", type=_minutes, nargs="+", metavar="MIN", help="Put the segment borders here."
    )
    _path(parser, "--instrument", "TOML", "An instrument profile; the flags below override it.")
    _formats(parser)
    add_map_flags(parser, "targets", "library", "ri-table")
    add_flags(parser, "choice of ions", IonSettings())
    add_flags(parser, "isotope tracing", TracingSettings())
    add_flags(parser, "segments and dwell", MethodSettings())
    add_flags(parser, "instrument (check these limits against yours)", Instrument())


def _minutes(text: str) -> float:
    if not 0 < float(text) < 1000:
        raise argparse.ArgumentTypeError(f"{text} is not a time in minutes")
    return float(text)


def _runs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "runs", type=Path, nargs="+", metavar="RUN", help="A run, or a folder of runs."
    )
    _path(
        parser, "--markers", "M", "RI markers to find in the runs: spectra, or a table of windows."
    )
    _path(parser, "--marker-times", "TABLE", "Corrected marker times: run, marker, RT.")
    _path(parser, "--samples", "S", "The sample sheet.")


def _quantify(parser: argparse.ArgumentParser) -> None:
    _runs(parser)
    _inputs(parser, or_method=True)
    parser.add_argument(
        "--learn-again", action="store_true",
        help="With --method: learn its references anew from these runs.",
    )  # fmt: skip
    parser.add_argument(
        "--update-times", action="store_true",
        help="Move the targets to their observed times, and write updated_targets.csv.",
    )  # fmt: skip
    parser.add_argument(
        "--report", action="store_true", help="Also write results.xlsx and report.pdf."
    )
    _path(parser, "--levels", "TABLE", "Concentrations by target and level.")
    for flag, text in {
        "--describe-runs": "Take type, level, dilution, order and day from runs that no sheet lists.",
        "--stored-calibration": "With --method: use the curves that were saved with it.",
        "--watch": "Keep measuring the runs that arrive in the given folders, until Ctrl-C.",
    }.items():
        parser.add_argument(flag, action="store_true", help=text)
    for flag, default, text in (
        ("--settle", 5.0, "With --watch: how long a run must stay unchanged. Default: 5"),
        ("--stop-when-idle", float("inf"), "With --watch: stop once nothing has come for so long."),
    ):
        parser.add_argument(flag, type=_not_negative, default=default, metavar="SECONDS", help=text)
    _judging(parser)
    add_map_flags(
        parser, "targets", "library", "ri-table", "markers", "marker-times", "samples", "levels"
    )
    add_flags(parser, "finding peaks", PeakSettings())
    add_flags(parser, "isotope tracing", TracingSettings())
    add_flags(parser, "concentrations and quality control", QuantSettings())
    add_flags(parser, "choice of ions, for targets that give none", IonSettings())
