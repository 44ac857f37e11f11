"""The runs of one batch in their order of injection, and which controls belong to which samples."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, time
from functools import cached_property
from itertools import takewhile

from simat_gui.core.model.project import Project
from simat_gui.core.model.runs.sample import BLANKS, CONTROLS, Sample, first_injections

SPIKES = "matrix spike", "matrix spike duplicate"


def injection_order(
    samples: Mapping[str, Sample], injected: Mapping[str, str]
) -> tuple[list[str], bool]:
    """The runs in order of injection, and whether that order is known for all of them.

    Times in the sheet take precedence, then its Order, and then the times in the files. A file's
    time may be that of its export.
    """
    orders = [sample.order for sample in samples.values()]
    has_order = None not in orders
    has_times = all(injected[run] for run in samples)
    times_are_typed = all(sample.injected_at for sample in samples.values())
    starts_again = len(set(orders)) < len(orders)  # as when each day counts from 1
    if has_times and (times_are_typed or starts_again or not has_order):
        by_time = sorted(samples, key=lambda run: (injected[run], samples[run].order or 0))
        return by_time, has_order or len({injected[run] for run in samples}) == len(samples)
    # Each batch and day is numbered as it first appears in the sheet.
    in_sheet_order = dict.fromkeys((sample.batch, sample.day) for sample in samples.values())
    days = {day: number for number, day in enumerate(in_sheet_order)}

    def place(run: str) -> tuple[bool, int, int]:
        sample = samples[run]
        day = days[sample.batch, sample.day] if starts_again else 0
        return sample.order is None, day if has_order else 0, sample.order or 0

    return sorted(samples, key=place), has_order


def runs_in_order(project: Project) -> list[str]:
    return injection_order(project.samples, {run.name: run.injected for run in project.runs})[0]


@dataclass(frozen=True)
class RunSequence:
    """The runs that share one set of calibration curves."""

    batch: str  # its name in the sheet's Batch column
    order: tuple[str, ...]  # the runs that have results, in order of injection
    is_ordered: bool  # false if that order is not known for all of them
    samples: Mapping[str, Sample]
    times: Mapping[str, datetime]  # times of injection; empty unless all are known
    missing: Mapping[str, Sample]  # standards that the sheet lists, but that have no results
    first_injections: Mapping[str, str]  # for each repeat, the run that it repeats
    elsewhere: frozenset[str]  # the measured runs of the other batches
    # The same sequence with the controls that the sheet lists, but that have no run; None if
    # there are none.
    planned: "RunSequence | None" = None
    _found: dict[object, tuple[str, ...]] = field(default_factory=dict, compare=False, repr=False)

    @cached_property
    def position(self) -> dict[str, int]:
        return {run: position for position, run in enumerate(self.order)}

    @cached_property
    def replaced(self) -> dict[str, str]:
        """Each standard or control that was injected again, and the injection that replaces it.

        A repeat must hold the same as the run that it replaces. Samples are never replaced. Nor
        are CCVs and rinses, because each speaks for its own place in the sequence.
        """
        injections: dict[tuple[object, ...], list[str]] = {}
        for run in self.order:
            sample = self.samples[run]
            if sample.type not in ("sample", "ccv", "rinse"):
                # A blank or LCS that was made again says nothing of the earlier preparation.
                is_of_a_preparation = sample.type in ("blank", "lcs")
                first = self.first_injections.get(run, run)
                first = self._extract_of(run) if is_of_a_preparation else first
                injections.setdefault((first, *contents_of(sample)), []).append(run)
        replaced: dict[str, str] = {}
        for runs in injections.values():
            if repeats := [run for run in runs if run in self.first_injections]:
                replaced |= {run: repeats[-1] for run in runs if run != repeats[-1]}
        return replaced

    def runs(self, *types: str) -> tuple[str, ...]:
        """The runs of these types, except those that a later injection has replaced."""
        if types not in self._found:
            self._found[types] = tuple(
                run
                for run in self.order
                if self.samples[run].type in types and run not in self.replaced
            )
        return self._found[types]

    @property
    def sample_runs(self) -> tuple[str, ...]:
        return self.runs("sample", "duplicate")

    def preparation(self, run: str) -> tuple[str, str]:
        """The Day and Batch of a run's preparation.

        A day taken from the injection time is ignored.
        """
        sample = self.samples.get(self._extract_of(run), self.samples[run])
        return "" if sample.timed else sample.day, sample.batch

    def _extract_of(self, run: str) -> str:
        """The first injection of a run's extract."""
        return _extract_of(run, self.samples, self.first_injections)

    def _is_a_later_extract(self, run: str, control: str) -> bool:
        """Whether a sample was prepared again after this control had been injected.

        A Day that both state overrules that.
        """
        extract, first = self._extract_of(run), self.first_injections.get(run, run)
        if extract == first or (self.preparation(run)[0] and self.preparation(control)[0]):
            return False
        made = self._extract_of(control)
        if made in self.samples and self.samples[made].prepared_again:
            return False
        return self.position.get(made, -1) < self.position.get(first, -1)

    def was_prepared_here(self, run: str) -> bool:
        """False for a repeat of an extract whose blank and LCS are in another batch."""
        return self._extract_of(run) not in self.elsewhere

    def prepared_together(self, control: str, run: str) -> bool:
        """Whether their Day and Batch agree. An empty one agrees with any."""
        pairs = zip(self.preparation(control), self.preparation(run), strict=True)
        agree = all(not a or not b or a == b for a, b in pairs)
        return agree and not self._is_a_later_extract(run, control)

    def controls_of(self, run: str, kind: str) -> tuple[str, ...]:
        """The controls of one type that were prepared with a run."""
        key = "controls", kind, run if run in self.first_injections else self.preparation(run)
        if key not in self._found:
            self._found[key] = tuple(c for c in self.runs(kind) if self.prepared_together(c, run))
        return self._found[key]

    def prepared_with(self, control: str) -> tuple[str, ...]:
        """The samples that a control covers: those prepared with it, and those with no such control."""
        kind = self.samples[control].type
        key = "samples", control
        if key not in self._found:
            self._found[key] = tuple(
                run
                for run in self.sample_runs
                if self.prepared_together(control, run) or not self.controls_of(run, kind)
            )
        return self._found[key]

    def injections_of(self, run: str) -> tuple[str, ...]:
        first = self.first_injections.get(run, run)
        return tuple(one for one in self.order if self.first_injections.get(one, one) == first)

    def parent_of(self, run: str) -> str:
        """The sample of a spike or duplicate. A spike's duplicate may name the spike instead."""
        parent = self.samples[run].parent
        if parent in self.samples and self.samples[parent].type == "matrix spike":
            parent = self.samples[parent].parent
        return parent if parent in self.samples and parent != run else ""

    def relying_on(self, run: str) -> tuple[str, ...]:
        """The samples whose results are in doubt if this injection went wrong."""
        kind = self.samples[run].type
        if run in self.replaced:
            return ()
        if kind in ("sample", "duplicate"):
            return (run,)
        if kind in ("blank", "lcs"):
            return self.prepared_with(run)
        if kind == "qc":
            return self.measured_with(run)
        if kind == "icv":
            return self.sample_runs
        if kind in (*SPIKES, "addition") and (parent := self.parent_of(run)):
            return self.injections_of(parent)
        return ()

    def measured_with(self, qc: str) -> tuple[str, ...]:
        """The samples that a QC covers: all of its Batch."""
        if not (batch := self.samples[qc].batch):
            return self.sample_runs
        return tuple(run for run in self.sample_runs if self.samples[run].batch in ("", batch))

    def relying_on_any(self, runs: Iterable[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(sample for run in runs for sample in self.relying_on(run)))

    def verified_by(self, ccv: str, ccvs: Collection[str], closes: bool) -> tuple[str, ...]:
        """The runs up to the next of `ccvs`; if it `closes`, also those back to the one before."""
        runs = self.following(ccv, ccvs)
        return runs + self.preceding(ccv, ccvs) if closes else runs

    def controls_among(self, runs: Iterable[str]) -> tuple[str, ...]:
        """Those of these runs that are no samples, but that samples rely on."""
        samples = set(self.sample_runs)
        return tuple(run for run in runs if run not in samples and self.relying_on(run))

    def following(self, run: str, until: Collection[str]) -> tuple[str, ...]:
        """The runs after this one, up to the first of `until`; all runs if the order is unknown."""
        if not self.is_ordered:
            return self.order
        return tuple(takewhile(lambda r: r not in until, self.order[self.position[run] + 1 :]))

    def preceding(self, run: str, until: Collection[str]) -> tuple[str, ...]:
        """The runs before this one, the nearest first, back to the first of `until`."""
        if not self.is_ordered:
            return self.order
        return tuple(takewhile(lambda r: r not in until, self.order[: self.position[run]][::-1]))


def sequences_of(
    samples: Mapping[str, Sample],
    injected: Mapping[str, str],
    measured: tuple[str, ...],
    awaited: Mapping[str, Sample],
    uses_stored_calibration: bool,
) -> list[RunSequence]:
    """Split the runs into sequences: one for each Batch with standards, and one for the rest."""
    known = {run: samples[run] for run in measured if run in samples}
    own_curves = {sample.batch for sample in known.values() if sample.type == "standard"}
    if uses_stored_calibration or len({sample.batch for sample in known.values()}) < 2:
        own_curves = set()

    def batch_of(sample: Sample) -> str:
        return sample.batch if sample.batch in own_curves else ""

    by_batch: dict[str, dict[str, Sample]] = {}
    for run in injection_order(known, injected)[0]:
        by_batch.setdefault(batch_of(known[run]), {})[run] = known[run]
    missing = {
        run: sample
        for run, sample in (*samples.items(), *awaited.items())
        if run not in known and sample.type == "standard"
    }
    firsts, sequences = first_injections(samples), []
    for batch, members in by_batch.items():
        members = _with_repeated_blanks_as_rinses(members, firsts)
        order, is_ordered = injection_order(members, injected)
        sequence = RunSequence(
            batch,
            tuple(order),
            is_ordered,
            members,
            _times(members, injected),
            {run: sample for run, sample in missing.items() if batch_of(sample) == batch},
            firsts,
            frozenset(known.keys() - members),
        )
        sequences.append(_with_planned_controls(sequence, injected, awaited))
    return sequences


def contents_of(sample: Sample) -> tuple[object, ...]:
    """What the sheet says is in a standard's or a control's vial."""
    return sample.concentration, frozenset(sample.by_target), sample.dilution


def _extract_of(run: str, samples: Mapping[str, Sample], firsts: Mapping[str, str]) -> str:
    """Follow a chain of repeats back to the first injection of the same extract."""
    while run in firsts and run in samples and not samples[run].prepared_again:
        run = samples[run].repeat_of
    return run


def _with_repeated_blanks_as_rinses(
    samples: Mapping[str, Sample], firsts: Mapping[str, str]
) -> dict[str, Sample]:
    """Count a method blank that was injected again as a rinse.

    The repeat speaks for the preparation. The earlier injection still shows how clean the
    instrument was for the samples that followed it. `samples` are in order of injection.
    """
    last: dict[tuple[str, float], str] = {}
    retyped = dict(samples)
    for run, sample in samples.items():
        if sample.type == "blank":
            vial = _extract_of(run, samples, firsts), sample.dilution
            if earlier := last.get(vial):
                retyped[earlier] = replace(samples[earlier], type="rinse")
            last[vial] = run
    return retyped


def _times(runs: Collection[str], injected: Mapping[str, str]) -> dict[str, datetime]:
    """The times of injection; empty unless all are known. A date alone reads as midnight."""
    if not all(injected[run] for run in runs):
        return {}
    times = {run: datetime.fromisoformat(injected[run]) for run in runs}
    midnights = [when for when in times.values() if when.time() == time.min]
    are_dates = len(midnights) == len(times) or len(set(midnights)) < len(midnights)
    return {} if are_dates else times


def _with_planned_controls(
    sequence: RunSequence, injected: Mapping[str, str], awaited: Mapping[str, Sample]
) -> RunSequence:
    batches = {"", *(sample.batch for sample in sequence.samples.values())}
    controls = {
        file: sample
        for file, sample in awaited.items()
        if sample.type in (*CONTROLS, *BLANKS, *SPIKES, "duplicate", "addition")
        and sample.batch in batches
        and file not in sequence.samples
    }
    if not controls:
        return sequence
    samples = {**sequence.samples, **controls}
    times = {**injected, **{file: sample.injected_at for file, sample in controls.items()}}
    order, is_ordered = injection_order(samples, times)
    planned = replace(
        sequence,
        order=tuple(order),
        is_ordered=is_ordered,
        samples=samples,
        first_injections={**first_injections(samples), **sequence.first_injections},
        _found={},
    )
    return replace(sequence, planned=planned)
