"""Peaks that were detected in the runs and could become targets, and sources of their names."""

from dataclasses import dataclass

from simat_gui.core.model.method.target import Target
from simat_gui.core.model.runs.run import Segment


@dataclass(frozen=True)
class SimGroup:
    """A segment of an acquisition method, with the name and ion labels that its author typed."""

    name: str
    segment: Segment
    labels: tuple[str, ...] = ()  # one for each ion, or none at all


@dataclass(frozen=True)
class Detected:
    target: Target
    heights: tuple[tuple[float, float], ...]  # m/z and height of each of its ions, tallest first
    runs: int  # how many runs have it
    signal_to_noise: float
    wanted: bool = True  # tall and common enough to be ticked from the start
    named_by: str = ""  # where its name is from; empty if the name is only its ion and time
    tallest_in: str = ""  # the run that shows it best

    @property
    def height(self) -> float:
        return self.heights[0][1]

    @property
    def rt_min(self) -> float:
        return self.target.rt_min or 0.0
