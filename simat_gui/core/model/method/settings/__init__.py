"""All settings, a module for each subject."""

from dataclasses import dataclass, field

from simat_gui.core.model.method.settings.about import (
    About,
    Checked,
    described,
    parse_masses,
    setting,
)
from simat_gui.core.model.method.settings.design import Instrument, IonSettings, MethodSettings
from simat_gui.core.model.method.settings.peaks import TRACERS, PeakSettings, TracingSettings
from simat_gui.core.model.method.settings.profiling import ProfileSettings
from simat_gui.core.model.method.settings.quantitation import QuantSettings

__all__ = [
    "TRACERS",
    "About",
    "Checked",
    "Instrument",
    "IonSettings",
    "MethodSettings",
    "PeakSettings",
    "ProfileSettings",
    "QuantSettings",
    "Settings",
    "TracingSettings",
    "described",
    "parse_masses",
    "setting",
]


@dataclass(frozen=True)
class Settings:
    ions: IonSettings = field(default_factory=IonSettings)
    method: MethodSettings = field(default_factory=MethodSettings)
    instrument: Instrument = field(default_factory=Instrument)
    peaks: PeakSettings = field(default_factory=PeakSettings)
    quantitation: QuantSettings = field(default_factory=QuantSettings)
    profile: ProfileSettings = field(default_factory=ProfileSettings)
    tracing: TracingSettings = field(default_factory=TracingSettings)
