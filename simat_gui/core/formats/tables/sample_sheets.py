"""Sample sheets: which run is what."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import product
from pathlib import Path, PureWindowsPath
from typing import TypeVar

from simat_gui.core.formats.hints import NO_HINTS, Hints
from simat_gui.core.formats.numbers import is_number, parse_number
from simat_gui.core.formats.runs.run_files import run_name
from simat_gui.core.formats.tables import headers, sheets
from simat_gui.core.formats.tables.grids import read_grids
from simat_gui.core.formats.tables.table_writer import unguarded
from simat_gui.core.model.library import name_key
from simat_gui.core.model.messages import InputError, Note, listed
from simat_gui.core.model.sample import Sample, SampleType

T = TypeVar("T")
HEADERS = {
    "file": "(data|cdf|raw|rawdata)?file(name|path)?|run(name)?",
    "sample_name": "sample(name|id)?|name",  # it stands in where there is no file
    "type": "(sample)?type",
    "day": "(measurement)?day",
    "group": "(sample)?group|class|condition|timepoint",
    "order": "(injection|run)?order|injection",
    "unit": "(conc|concentration)?units?",
    "concentration": r"(nominal|expected|std|standard|analyte)?(concentration|conc)\w{0,8}",
    "level": "(cal|calibration)?level(name|no)?",
    "parent": "parent(sample|run|file)?|sourcesample",
    "batch": "(cal|calibration|analytical)?batch(id|no|number|name)?",
    "repeat_of": "(repeat|reinjection|rerun)of|replaces",
    "injected": "injected(at|on)?|injectiontime|acq(uisition)?datetime",
    "labelled": "labell?ed|tracer",
    "time": "(labell?ing|incubation)?time(h|min|s|hours?)?|hours?",
    "specimen": "specimen|subject|replicateof|biologicalsample|technicalreplicateof",
    "dilution": "(dilution|dil|dilut)(factor|fact)?|df",
    "amount": r"(sample)?(amount|weight|wt)\w{0,2}",
}
# As Agilent, Thermo, Shimadzu and Waters spell them in their sequence tables.
_TYPES: dict[SampleType, str] = {
    "sample": "|samples?|unknown|unk|analyte",
    "blank": "(matrix|method|reagent|procedural)?blank",
    "rinse": "(double|solvent|instrument)blank|solvent|(solvent)?(rinse|wash)",
    "standard": "(cal|calibration)?(standard|std)(bracket|clear|update|[irtm])?|cal|calib"
    "|calibration|calibrator|calibrant|(start|end)bracket",
    "qc": "(pooled|[lmh])?qc(low|mid|high|sample)?|qualitycontrol|control|pool",
    "ladder": "ladder",
    "ccv": "ccv|cc|continuingcal(ibration)?(verification|check)?",
    "icv": "icv|initialcalibrationverification",
    "lcs": "lcsd?|lfb|lab(oratory)?control(sample)?",
    "matrix spike": "ms|matrixspike",
    "matrix spike duplicate": "msd|matrixspikedup(licate)?",
    "duplicate": "(sample|lab|matrix)?dup(licate)?",
    "addition": "(std|standard)?addition",
    "mdl": "mdl(spike)?",
}
_VENDOR_SUFFIX = re.compile(r"(?i)\.(raw|qgd|gcd|lcd|sms|xms|peg|smp|wiff|ms|dat)$")
_SKIPPED_LEVELS = 2  # level numbers run from 1, though a few may be missing


def parse_sample_type(text: str) -> SampleType:
    key = name_key(re.sub(r"^\d:", "", text))  # Shimadzu numbers its types
    for kind, pattern in _TYPES.items():
        if re.fullmatch(pattern, key):
            return kind
    raise ValueError(f"'{text}' must be one of {', '.join(_TYPES)}")


def without_vendor_suffix(name: str) -> str:
    """A sequence table names the instrument's own file, and the run is an export of it."""
    return _VENDOR_SUFFIX.sub("", name) or name


def parse_concentration(text: str) -> float | None:
    value = parse_number(text, may_be_thousands=True)
    if value is not None and value < 0:
        raise ValueError(f"'{text}' is negative")
    return value


def parse_factor(text: str) -> float | None:
    if (value := parse_concentration(text)) == 0:
        raise ValueError("must be more than 0")
    return value


def parse_order(text: str) -> int | None:
    if (value := parse_concentration(text)) is not None and not (
        value.is_integer() and value < 1e9
    ):
        raise ValueError(f"'{text}' is not a whole number")
    return None if value is None else int(value)


def parse_time(text: str) -> str:
    """Never 03/04/2026, which is in March in one country and in April in another."""
    with suppress(ValueError):
        return text and datetime.fromisoformat(text).replace(tzinfo=None).isoformat()
    for layout in product(("%Y/%m/%d", "%d.%m.%Y", "%d %b %Y"), ("%H:%M", "%H:%M:%S")):
        with suppress(ValueError):
            return datetime.strptime(text, " ".join(layout)).isoformat()
    raise ValueError(f"'{text}' must be written like 2026-03-04 14:30")


def read_samples(
    path: Path,
    targets: Sequence[str],
    notes: list[Note],
    hints: Hints = NO_HINTS,
    levels: Collection[str] = (),
) -> dict[str, Sample]:
    """Each run's sample, by the file as listed but without its extension.

    A column headed with a target's name holds that target's concentrations. `levels` are
    the names of the method's levels.
    """
    grids, _ = read_grids(path, notes, hints)
    needs = {"file|sample_name": "File or Run"}
    sheet = headers.find_sheet(grids, path, HEADERS, hints.about("samples"), needs, ["sample_name"])
    files = sheet.columns.get("file") or sheet.columns["sample_name"][:1]
    sheet = _settled_levels(sheet.with_columns(file=files, sample_name=[]), levels)
    by_key = {name_key(name): name for name in targets}
    own_columns = {
        f"target {name}": [column]
        for column, header in enumerate(sheet.header)
        if (name := header if header in targets else by_key.get(name_key(header)))
    }
    sheet = sheet.with_columns(**own_columns).if_readable("injected", parse_time)
    sheet = sheet.if_readable("time", parse_concentration)
    samples: dict[str, Sample] = {}

    def read(row: sheets.Row) -> None:
        file = PureWindowsPath(unguarded(row.text("file")))  # understands both kinds of slash
        if not file.name:
            raise row.error("the file is missing", "file")
        name = (file.parent / without_vendor_suffix(run_name(file.name))).as_posix()
        if name in samples:
            twice.append(row.error(f"'{name}' is listed twice", "file"))
        # The run stays in the batch, and its results say what is unknown about it.
        samples[name], errors = _sample(row, list(own_columns))
        if errors:
            raise errors[0]

    twice: list[InputError] = []
    sheet.each(read, "file", notes)
    if twice:  # neither row can be preferred
        raise twice[0]
    sheet = replace(sheet, doubts=(*sheet.doubts, *_doubts(sheet, samples, levels)))
    sheet.tell_doubts(notes, "columns not used, as they name no target")
    return samples


def _doubts(
    sheet: sheets.Sheet, samples: dict[str, Sample], levels: Collection[str]
) -> Iterator[str]:
    known = {
        name
        for name, sample in samples.items()
        if sample.concentration is not None
        or sample.by_target
        or _is_among(sample.level_name, levels)
    }
    standards = [name for name, sample in samples.items() if sample.type == "standard"]
    if standards and known.isdisjoint(standards):
        doubt, title = (
            "no standard has a concentration, so there will be no calibration",
            sheet.title("amount"),
        )
        advice = f"; '{title}' is read as the amount of material (or map concentration={title})"
        yield doubt + advice * any(samples[name].amount for name in standards)
    elif lacking := [name for name in standards if name not in known]:
        yield f"standards with no concentration are in no curve: {listed(lacking)}"
    if not standards and any(
        sample.concentration for sample in samples.values() if sample.type == "sample"
    ):
        yield "concentrations are given, but no run has the type Standard"


def parse_unlabelled(text: str) -> bool:
    """From a column that says whether a run is labelled, or with what."""
    return bool(re.fullmatch("no|n|false|0|none|unlabell?ed|cold|natural|12c", name_key(text)))


def _is_among(name: str, levels: Collection[str]) -> bool:
    return name.casefold() in map(str.casefold, levels)


def _settled_levels(sheet: sheets.Sheet, known: Collection[str]) -> sheets.Sheet:
    """A Level column usually numbers the standards, and only sometimes holds their concentrations."""
    levels, title = sheet.columns.get("level"), sheet.title("level")
    texts = {row.text("level") for row in sheet.rows()} - {""}
    named = any(_is_among(text, known) for text in texts)
    if not levels or not texts or named or "concentration" in sheet.columns:
        return sheet
    counting = all(t.isdecimal() and int(t[:9]) <= len(texts) + _SKIPPED_LEVELS for t in texts)
    if counting or not all(map(is_number, texts)):
        advice = f"add a Concentration column or a table of levels, or map concentration={title}"
        return sheet.doubting(
            f"'{title}' names or numbers the levels, so it gives no concentrations; {advice}"
        )
    return sheet.with_columns(concentration=levels, level=[]).doubting(
        f"'{title}' is read as concentrations"
    )


def _run_named(text: str) -> str:
    return without_vendor_suffix(run_name(PureWindowsPath(unguarded(text)).name))


def _sample(row: sheets.Row, target_columns: list[str]) -> tuple[Sample, list[InputError]]:
    """What can be read of a row, and an error for each field that cannot."""
    errors: dict[str, InputError] = {}

    def value(meaning: str, parse: Callable[[str], T | None]) -> T | None:
        try:
            return row.value(meaning, parse)
        except InputError as error:
            errors["concentration" if meaning in target_columns else meaning] = error
            return None

    levels = [
        (key.removeprefix("target "), value(key, parse_concentration)) for key in target_columns
    ]
    unit_in_header = re.search(r"[(\[](.+)[)\]]", row.sheet.title("concentration")[:100])
    sample = Sample(
        type=value("type", parse_sample_type) or "sample",
        day=row.text("day"),
        group=row.text("group"),
        order=value("order", parse_order),
        concentration=value("concentration", parse_concentration),
        by_target=tuple((name, level) for name, level in levels if level is not None),
        unit=row.text("unit") or (unit_in_header[1] if unit_in_header else ""),
        dilution=value("dilution", parse_factor) or 1.0,
        amount=value("amount", parse_factor),
        level_name=row.text("level"),
        specimen=row.text("specimen"),
        parent=_run_named(row.text("parent")),
        unlabelled=parse_unlabelled(row.text("labelled")),
        time=row.value("time", parse_concentration),
        injected_at=row.value("injected", parse_time),
        batch=row.text("batch"),
        repeat_of=_run_named(row.text("repeat_of")),
    )
    unread = tuple((field, f"{error.place}: {error.cause}") for field, error in errors.items())
    return replace(sample, unread=unread), list(errors.values())
