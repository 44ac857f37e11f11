"""Types for fields that hold the name of a target or a run.

Renaming and removing find such fields by their types, so a new field needs no further code. A
plain `str` field that is called `target` or `run` counts as `OfTarget` or `OfRun`.
"""

from dataclasses import dataclass
from typing import Annotated, Literal, TypeAlias

Subject = Literal["target", "run"]


@dataclass(frozen=True)
class Naming:
    subject: Subject
    belongs: bool  # whether the value that holds the name is removed along with its subject


# A value with one of these fields is removed when its target or run is removed.
OfTarget: TypeAlias = Annotated[str, Naming("target", belongs=True)]
OfRun: TypeAlias = Annotated[str, Naming("run", belongs=True)]
# These follow a rename, but stay as they are when the target or run is removed.
TargetName: TypeAlias = Annotated[str, Naming("target", belongs=False)]
RunName: TypeAlias = Annotated[str, Naming("run", belongs=False)]
