"""The longest that any odd file takes to be classed, and to be read or refused. Seeded."""

import random
from contextlib import suppress

from simat_gui.core.formats.libraries.library_files import read_compounds
from simat_gui.core.formats.runs.acquisition_methods import read_sim_groups
from simat_gui.core.formats.runs.run_files import read_run
from simat_gui.core.formats.tables.retention_tables import read_markers, read_ri_table
from simat_gui.core.formats.tables.sample_sheets import read_samples
from simat_gui.core.formats.tables.target_lists import read_targets
from simat_gui.core.steps.inputs.file_kinds import kind_of
from simat_gui.core.support.messages import InputError, Report
from tests.benchmarks.clock import seconds, tell
from tests.core.formats.test_unclear_and_damaged import samples

READERS = {
    "kind": kind_of,
    "run": read_run,
    "library": lambda path: read_compounds(path, Report()),
    "targets": lambda path: read_targets(path, []),
    "samples": lambda path: read_samples(path, [], []),
    "ri": lambda path: read_ri_table(path, []),
    "markers": lambda path: read_markers(path, []),
    "acqmeth": lambda path: read_sim_groups(path, []),
}
# Long runs of these are what makes a careless pattern slow.
FILLERS = [
    b" ",
    b"1",
    b"a",
    b"\n",
    b"\t",
    b'"',
    b",",
    b"(",
    b"[",
    b"1 ",
    b"1,",
    b"1.",
    b"\xe4",
    b" \n",
    b"#",
    b"$",
]
SIZE = 60_000


def odd_files(folder):
    """Each valid sample with a long filler at some place, and random bytes with no line end."""
    rng = random.Random(0)
    for name, (read, data) in samples(folder).items():
        for filler in FILLERS:
            at = rng.randrange(len(data))
            yield (
                f"{name} with {filler} at {at}",
                data[:at] + filler * (SIZE // len(filler)) + data[at:],
                (kind_of, read),
            )
    yield "random bytes", bytes(rng.choices(range(32, 256), k=1_000_000)), READERS.values()
    for filler in FILLERS:
        yield f"only {filler}", filler * SIZE, READERS.values()


def measure(folder):
    def attempt(read):
        with suppress(InputError):
            read(folder / "odd")

    times = []
    for name, data, readers in odd_files(folder):
        (folder / "odd").write_bytes(data)
        times += [(seconds(lambda read=read: attempt(read)), name) for read in readers]
    for time, name in sorted(times, reverse=True)[:5]:
        tell(f"of {len(times)} odd readings: {name}", time, "mark: 1 s")
