"""Find the runs, tables and methods in a folder, to offer them as the start of a batch."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from simat_gui.core.formats.files import folder_contents
from simat_gui.core.formats.runs.acquisition_methods import is_acquisition_method, method_file_in
from simat_gui.core.formats.runs.run_files import is_run, is_run_folder, run_name
from simat_gui.core.formats.runs.vendors import vendor_refusal
from simat_gui.core.steps.inputs.file_kinds import Kind, holds_library, recognised_kind
from simat_gui.core.support.messages import InputError

_MOST_FILES = 200  # no more are looked at; a folder with more is not one batch's
_REPORT = "epatemp.txt"
# Of several files of one kind, the one with such a word in its name is most likely meant.
_USUAL_NAMES: dict[Kind, str] = {
    "targets": "target|compound|analyte",
    "samples": "sample|sequence|seq|worklist|sheet|batch|meta",
    "levels": "level|standard|cal",
}


@dataclass(frozen=True)
class Offer:
    """Something to load: a file, or all the runs of one folder."""

    kind: Kind
    name: str  # within the folder that was opened
    paths: tuple[Path, ...]
    ticked: bool = True


def is_plain_folder(path: Path) -> bool:
    """Whether it is a folder that is not itself a run, a method or a library."""
    if not path.is_dir() or is_run_folder(path) or is_acquisition_method(path):
        return False
    if vendor_refusal(path):
        return False
    return not holds_library(path) or any(_runs_in(inner) for inner in _subfolders(path))


def offers_in(folder: Path) -> list[Offer]:
    """The runs of the folder and of its subfolders, and its tables and methods."""
    runs, files = _run_offers(folder), list(_file_offers(folder))
    first_run = next((offer.paths[0] for offer in runs if offer.ticked), None)
    if first_run and (report := _report_in(first_run)):
        has_names = any(o.kind in ("targets", "method", "stored_method") for o in files)
        ticked = not has_names and method_file_in(first_run) is None
        files.append(Offer("targets", report.relative_to(folder).as_posix(), (report,), ticked))
    if not runs and not files:
        causes = filter(None, map(vendor_refusal, folder_contents(folder)[:_MOST_FILES]))
        cause = next((f"holds a file that {cause}" for cause in causes), "")
        raise InputError(folder, cause or "holds no runs, and no table or method that is known")
    return runs + [replace(offer, ticked=_is_meant(offer, files)) for offer in files]


def _subfolders(folder: Path) -> list[Path]:
    return [
        path
        for path in folder_contents(folder)[:_MOST_FILES]
        if path.is_dir() and not is_run_folder(path) and not is_acquisition_method(path)
    ]


def _runs_in(folder: Path) -> list[Path]:
    runs = []
    with suppress(InputError):  # what is locked is not offered
        for path in folder_contents(folder):
            with suppress(InputError):
                if is_run(path):
                    runs.append(path)
    return runs


def _run_offers(folder: Path) -> list[Offer]:
    """An offer for each folder of runs, the fullest first.

    A folder that repeats another's run names holds copies or another signal, so it is not ticked.
    """
    found = [(place, runs) for place in (folder, *_subfolders(folder)) if (runs := _runs_in(place))]
    offers, seen = [], set[str]()
    for place, runs in sorted(found, key=lambda entry: -len(entry[1])):
        names = {run_name(path.name).casefold() for path in runs}
        offers.append(Offer("run", place.name, tuple(runs), ticked=seen.isdisjoint(names)))
        seen |= names
    return offers


def _file_offers(folder: Path) -> Iterator[Offer]:
    others = [p for p in folder_contents(folder) if not p.is_dir() or is_acquisition_method(p)]
    runs = set(_runs_in(folder))
    for path in [path for path in others if path not in runs][:_MOST_FILES]:
        with suppress(InputError):  # skip pictures, reports and the like
            if (kind := recognised_kind(path)) and kind != "run":
                yield Offer(kind, path.name, (path,))


def _report_in(run: Path) -> Path | None:
    inside = folder_contents(run) if run.is_dir() else []
    return next((path for path in inside if path.name.lower() == _REPORT), None)


def _is_meant(offer: Offer, files: list[Offer]) -> bool:
    """Whether to tick a file: one of each kind is, or none if their names do not decide."""
    if not offer.ticked or offer.kind == "library":
        return offer.ticked
    if offer.kind == "targets" and any(other.kind == "stored_method" for other in files):
        return False
    rivals = [other.name for other in files if other.kind == offer.kind and other.ticked]
    if len(rivals) > 1 and offer.kind in _USUAL_NAMES:
        rivals = [name for name in rivals if re.search(_USUAL_NAMES[offer.kind], name.lower())]
    return rivals == [offer.name]
