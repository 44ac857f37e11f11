"""How a setting is described. Its flag and its field in the window are made from that."""

from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from simat_gui.core.support.messages import InputError

T = TypeVar("T")


@dataclass(frozen=True)
class About:
    """The description of a setting. `low` and `high` are its allowed range."""

    flag: str
    label: str
    help: str
    unit: str = ""
    low: float = 0
    high: float = 1
    choices: tuple[str, ...] = ()

    @property
    def limits(self) -> str:
        return f"{self.low:g} to {self.high:g} {self.unit.removeprefix('of 1')}".strip()

    def check(self, value: Any) -> None:
        source = f"{self.label} ({self.flag})"
        if self.choices:
            if value not in self.choices:
                raise InputError(source, f"must be one of {', '.join(self.choices)}")
            return
        for number in value if isinstance(value, tuple) else (value,):
            if not self.low <= number <= self.high:
                raise InputError(source, f"{number} is outside {self.limits}")


def setting(default: T, *about: Any, kw_only: bool = False, **more: Any) -> T:
    """A dataclass field with this default. The other arguments are those of `About`.

    A new field that stands among released ones is `kw_only`, so that they keep their positions.
    """
    return field(default=default, kw_only=kw_only, metadata={"about": About(*about, **more)})


def described(settings: Any) -> list[tuple[str, About]]:
    """The name and description of each setting of a settings class or value."""
    return [(f.name, f.metadata["about"]) for f in fields(settings) if f.metadata]


def parse_masses(text: str) -> tuple[int, ...]:
    return tuple(
        dict.fromkeys(int(word) for word in text.replace(",", " ").replace(";", " ").split())
    )


class Checked:
    """Base of the settings classes. It refuses a value that is outside its range."""

    def __post_init__(self) -> None:
        for name, about in described(self):
            about.check(getattr(self, name))
