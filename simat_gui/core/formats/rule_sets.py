"""Rule sets: TOML files that a laboratory can copy and edit."""

import math
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

import msgspec

from simat_gui.core.formats.toml_files import read_toml
from simat_gui.core.formats.writing import write_bytes
from simat_gui.core.model.method.rules import Limit, RuleSet
from simat_gui.core.model.results.check_kinds import WITH_A_LIMIT
from simat_gui.core.support.messages import InputError, Note
from simat_gui.resource_files import resource

DEFAULT = "default"


class _Bounds(msgspec.Struct, forbid_unknown_fields=True):
    low: float | None = None
    high: float | None = None
    source: str = ""
    optional: bool = False


def shipped_rule_sets() -> dict[str, Path]:
    return {path.stem: path for path in sorted(resource("rules").glob("*.toml"))}


def read_rules(name: str | Path, notes: list[Note]) -> RuleSet | None:
    """A shipped set by its name, or a file. The default rules are None."""
    shipped = shipped_rule_sets()
    if (key := str(name).lower()) == DEFAULT:
        return None
    if not (path := shipped.get(key, Path(name))).exists():
        raise InputError(name, f"is neither a file nor one of {', '.join([DEFAULT, *shipped])}")
    values, place = read_toml(path, notes), ""
    try:
        tables = {"": values.pop("limits", {}), **values.pop("targets", {})}
        known = [field.name for field in fields(RuleSet)]
        if unknown := sorted(values.keys() - known):
            raise ValueError(f"'{unknown[0]}' is not one of {', '.join(known)}, targets")
        limits = []
        for target, table in tables.items():
            for code, bounds in dict(table).items():
                place = f"{code} of {target}" if target else code
                given = msgspec.convert(bounds, _Bounds)
                limit = Limit(code, given.low, given.high, given.source, target, given.optional)
                limits.append(checked(limit))
        if not limits:
            raise ValueError("it sets no limits")
        place = ""
        return replace(
            msgspec.convert({"title": path.stem, **values}, RuleSet), limits=tuple(limits)
        )
    except (ValueError, TypeError, RecursionError, msgspec.ValidationError) as error:
        raise InputError(path, str(error), place) from error


def checked(limit: Limit) -> Limit:
    if limit.code not in WITH_A_LIMIT:
        raise ValueError(f"there is no such check; these are: {', '.join(WITH_A_LIMIT)}")
    if any(bound is not None and not math.isfinite(bound) for bound in (limit.low, limit.high)):
        raise ValueError("a limit must be a number")
    if limit.low is not None and limit.high is not None and limit.low > limit.high:
        raise ValueError("the low limit is above the high one")
    return limit


def _toml(value: Any) -> str:
    return msgspec.json.encode(value).decode()


def write_rules(path: Path, rules: RuleSet) -> None:
    settings = {key: value for key, value in asdict(rules).items() if key != "limits"}
    lines = [f"{key} = {_toml(value)}" for key, value in settings.items() if value is not None]
    for target in dict.fromkeys(["", *(limit.target for limit in rules.limits)]):
        lines += ["", f"[targets.{_toml(target)}]" if target else "[limits]"]
        for limit in (limit for limit in rules.limits if limit.target == target):
            parts = {
                "low": limit.low,
                "high": limit.high,
                "source": limit.source,
                "optional": limit.optional or None,
            }
            given = (f"{key} = {_toml(value)}" for key, value in parts.items() if value is not None)
            lines.append(f"{limit.code} = {{ {', '.join(given)} }}")
    write_bytes(path, "\n".join([*lines, ""]).encode())
