"""The columns of the Targets table that only routine methods and tracer studies need."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, get_args

from simat_gui.core.formats.tables.target_columns import parse_amount, parse_role
from simat_gui.core.formats.tables.target_sheets import (
    parse_count,
    parse_span,
    parse_sums,
)
from simat_gui.core.formats.units import Measure, parse_measure
from simat_gui.core.model.method.target import Role, Target
from simat_gui.core.tracing.formulas import fragment
from simat_gui.ui.widgets.tables import Column

Change = Callable[[Target, Target], object]
_WITH_UNITS = {
    "spiked": ("Spiked", "Of a surrogate or an internal standard, in every vial"),
    "reporting_limit": ("Reporting limit", "In the vial; empty takes the lowest standard"),
}
_AMOUNTS = {
    "relative_response": ("Relative response", "To the lent curve, or to the internal standard"),
    "pure_ratio": (
        "Pure ratio",
        "Isotope dilution: its ion over its label's, in the pure compound",
    ),
    "label_ratio": ("Label ratio", "The same in the pure label"),
}


def routine_columns(change: Change, others: Callable[[], Sequence[str]]) -> list[Column[Target]]:
    def column(
        title: str, name: str, parse: Callable[[str], Any], tip: str, **more: Any
    ) -> Column[Target]:
        def shown(target: Target) -> Any:
            value = getattr(target, name)
            return "; ".join(value) if isinstance(value, tuple) else value

        return Column(
            title, shown, 6 if name in _AMOUNTS else 14, tip=tip,
            edit=lambda target, text: change(target, replace(target, **{name: parse(text)})),
            needed=lambda target: getattr(target, name) != getattr(Target, name), **more,
        )  # fmt: skip

    def with_unit(title: str, name: str, tip: str) -> Column[Target]:
        def shown(target: Target) -> str:
            value = getattr(target, name)
            return "" if value is None else f"{value:g} {getattr(target, f'{name}_unit')}".strip()

        def edit(target: Target, text: str) -> None:
            measure = parse_measure(text) or Measure(0)
            fields: dict[str, Any] = {name: measure.value or None, f"{name}_unit": measure.unit}
            change(target, replace(target, **fields))

        return Column(title, shown, 10, tip=tip, edit=edit, needed=shown)

    return [
        column(
            "Role", "role", parse_role, "What it is in the method", choices=lambda: get_args(Role)
        ),
        column("Sum", "sums", parse_sums, "The totals that it is a part of, parted by semicolons"),
        column("Curve of", "curve_of", str, "Another target, whose curve it uses", choices=others),
        *(with_unit(title, name, tip) for name, (title, tip) in _WITH_UNITS.items()),
        *(column(title, name, parse_amount, tip) for name, (title, tip) in _AMOUNTS.items()),
        column("Labelled atoms", "labelled_atoms", parse_count, "How many can carry the tracer"),
        Column(
            "Formula",
            lambda target: target.formula,
            14,
            tip="Of the quantifier's fragment. Or type the metabolite's: C3H7NO2 2TBDMS M-57",
            edit=lambda t, text: change(
                t, replace(t, formula=fragment(text, next(iter(t.masses), None)))
            ),
            needed=lambda target: target.formula or target.labelled_atoms,
        ),
        Column(
            "Range end (min)",
            lambda target: target.span_min and (target.rt_min or 0) + target.span_min,
            6,
            ".3f",
            "Everything from its RT to this time is one area",
            lambda t, text: change(t, replace(t, span_min=parse_span(t.rt_min, text))),
            needed=lambda target: target.span_min,
        ),
    ]
