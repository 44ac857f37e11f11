"""A flag for each setting, made from the settings' own descriptions."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from simat_gui.core.model.method.settings import described, parse_masses
from simat_gui.core.support.messages import InputError

T = TypeVar("T")


def add_flags(parser: argparse.ArgumentParser, title: str, defaults: Any) -> None:
    group = parser.add_argument_group(title)
    for name, about in described(defaults):
        default = getattr(defaults, name)
        shown = " ".join(map(str, default)) if isinstance(default, tuple) else default
        with_unit = "none" if default == () else f"{shown} {about.unit}".strip()
        text = f"{about.help} Default: {with_unit}".replace("%", "%%")
        options: dict[str, Any] = {"dest": _dest(defaults, name), "default": None, "help": text}
        if isinstance(default, bool):
            group.add_argument(about.flag, action=argparse.BooleanOptionalAction, **options)
        elif about.choices:
            group.add_argument(about.flag, choices=about.choices, **options)
        else:
            metavar = '"MZ ..."' if isinstance(default, tuple) else "N"
            group.add_argument(
                about.flag, type=_checked(defaults, name), metavar=metavar, **options
            )


def _dest(settings: Any, name: str) -> str:
    return f"{type(settings).__name__}.{name}"


def _checked(defaults: Any, name: str) -> Callable[[str], Any]:
    default = getattr(defaults, name)
    about = dict(described(defaults))[name]

    def parse(text: str) -> Any:
        try:
            value = parse_masses(text) if isinstance(default, tuple) else type(default)(text)
            about.check(value)
        except ValueError as error:
            raise argparse.ArgumentTypeError(f"'{text}' is not a valid number") from error
        except InputError as error:
            raise argparse.ArgumentTypeError(error.cause) from error
        return value

    return parse


def with_flags(settings: T, args: argparse.Namespace) -> T:
    """The settings, changed by whichever of their flags were given."""
    given = {name: getattr(args, _dest(settings, name), None) for name, _ in described(settings)}
    return replace(settings, **{k: v for k, v in given.items() if v is not None})  # type: ignore[type-var]
