from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec import Struct, structs

from simat_gui.core import load_project
from simat_gui.core.model.method.target import Ion, Target
from simat_gui.core.model.project import AuditEntry
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.model.runs.sample import Level
from simat_gui.core.reports.result_tables import audit_table
from simat_gui.core.session.audit import describe_change
from simat_gui.core.steps.batch import curation
from simat_gui.core.steps.inputs.run_edits import remove_runs
from simat_gui.core.steps.inputs.target_edits import replace_target, with_targets
from simat_gui.core.support.messages import InputError

DATA = Path(__file__).parents[2] / "data"
PROJECTS = [load_project(DATA / f"simulated_format_{n}.simat") for n in (1, 2)]


def changed_somewhere(value, random):
    """A copy that differs in one place, at any depth. Results are the program's, and no edit."""
    if is_dataclass(value) or isinstance(value, Struct):
        names = (
            [f.name for f in fields(value) if f.compare]
            if is_dataclass(value)
            else value.__struct_fields__
        )
        name = random.choice([n for n in names if not isinstance(getattr(value, n), Results)])
        change = {name: changed_somewhere(getattr(value, name), random)}
        return replace(value, **change) if is_dataclass(value) else structs.replace(value, **change)
    if isinstance(value, tuple) and value:
        at = random.randrange(len(value))
        if (
            len({type(item) for item in value}) == 1
            and is_dataclass(value[0])
            and random.random() < 0.3
        ):
            return random.choice([value[:at] + value[at + 1 :], value[::-1], (*value, value[at])])
        return (*value[:at], changed_somewhere(value[at], random), *value[at + 1 :])
    if isinstance(value, bool):
        return not value
    if isinstance(value, str):
        return "standards" if value in ("runs", "picked") else value + "x"
    return value + 1 if isinstance(value, int | float | np.ndarray) else value


@settings(max_examples=1500)
@given(st.integers(0, 10**9))
def test_no_edit_is_missed(seed):
    project, random = PROJECTS[seed % 2], Random(seed)
    try:
        edited = changed_somewhere(project, random)
    except InputError:  # a setting outside its limits
        return
    before, after = describe_change(project, edited)
    differs = edited != project
    assert (before != after) == differs


def test_removed_runs_are_named_and_every_edited_cell_is_listed(demo):
    names = [run.name for run in demo.runs]
    before, _ = describe_change(demo, remove_runs(demo, names))
    assert all(f"{name} (SHA-256" in before for name in names)
    cells = [peak.cell for peak in demo.results.peaks]
    before, after = describe_change(demo, curation.accept(demo, cells))
    assert len(cells) > 200 and all(f"{target} in {run}: " in after for run, target in cells)
    rows = audit_table([AuditEntry("", "", "Accept", before, after)]).rows
    assert len(rows) > 1 and "".join(row[4] for row in rows) == after


@pytest.mark.parametrize(
    ("field", "value", "told"),
    [("path", "elsewhere", "r0 path: elsewhere"), ("mode", "scan", "r0 mode: scan")],
)
def test_a_change_is_told_in_words(field, value, told):
    first, *others = (project := PROJECTS[1]).runs
    edited = project.with_batch(runs=(replace(first, **{field: value}), *others))
    assert describe_change(project, edited)[1] == told


def test_what_is_added_is_told_with_its_values():
    project = PROJECTS[1]
    pyrene = Target("Pyrene", 12.3, ions=(Ion(202.0), Ion(101.0)), internal_standard="A")
    level = Level("L1", 2.5, (("Pyrene", 0.5),), "ug/L")
    _, after = describe_change(
        project, with_targets(project, [pyrene]).with_method(levels=(level,))
    )
    assert "Pyrene (rt_min 12.3, ions 202 101, internal_standard A)" in after
    assert "L1 (concentration 2.5, by_target (Pyrene 0.5), unit ug/L)" in after


def test_a_rename_is_told_as_one():
    first = PROJECTS[1].targets[0]
    renamed = replace_target(PROJECTS[1], first.name, replace(first, name="Z"))
    before, after = describe_change(PROJECTS[1], renamed)
    assert before.startswith(f"Z name: {first.name}") and after.startswith("Z name: Z")
