"""Give each of a target's ions the decimal that the instrument should be set to."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from simat_gui.core.design.fragment_mass import atoms_in, exact_mass, fragment_mass, molecule_of
from simat_gui.core.design.ranking import Ranking
from simat_gui.core.model.library.spectrum import nominal, nominal_masses
from simat_gui.core.model.method.target import DecimalSource, Ion, Target
from simat_gui.core.support.messages import counted

_Evidence = list[tuple[DecimalSource, float]]  # exact m/z values, the most trusted first
_MOSTLY_THE_TARGETS = 0.5  # of an ion's signal in the run; else the centroid is a neighbour's


def with_decimals(target: Target, ranking: Ranking | None) -> Target:
    """Give each ion a decimal m/z.

    A stated one stays. Otherwise it comes from a background run, the library or the formula, in that
    order. `ranking` must cover the target's ions. It is None for a target without a spectrum.
    """
    molecule = molecule_of(target.compound) if target.compound else Counter()
    ions = []
    for ion in target.ions:
        mass = nominal(ion.mz)
        if source_of(ion, target) == "stated":
            evidence = []
        elif ion.decimal_from == "background":  # it outlasts the removal of its run
            evidence = _observed(ranking, mass)
        else:
            evidence = _observed(ranking, mass) + _predicted(target, molecule, ranking, mass)
        ions.append(_with_first_usable(ion, evidence))
    return _with_light_ions_moved(replace(target, ions=tuple(ions)))


def _with_light_ions_moved(target: Target) -> Target:
    """Move an ion whose exact mass falls under the next lower nominal mass.

    Five bromines put a library's 564 at 563.6, which a run files under 563.
    Only ions that were chosen here are moved. The method check questions one that was typed.
    """
    exact = far_from_nominal(target)
    ions = []
    for ion in target.ions:
        mz = exact.get(nominal(ion.mz), ion.mz)
        # Beyond half a unit, libraries differ in which whole number they list.
        is_settled = ion.origin != "given" and 0 < ion.mz - mz < 0.5 + 1e-6
        ions.append(replace(ion, mz=mz, decimal_from="formula") if is_settled else ion)
    moved = replace(target, ions=tuple(ions))
    return moved if moved.reference_intensities() == target.reference_intensities() else target


def with_observed_mz(target: Target, ranking: Ranking) -> Target:
    """Take the background run's decimals, even in the place of stated ones."""
    ions = (_with_first_usable(ion, _observed(ranking, nominal(ion.mz))) for ion in target.ions)
    return replace(target, ions=tuple(ions))


def source_of(ion: Ion, target: Target) -> str:
    """Where the ion's decimal is from: "stated", "background", "library", "formula" or "nominal"."""
    if ion.decimal_from:
        return ion.decimal_from
    # A user who types "174.1, 216" means 216.0.
    states_decimals = any(other.mz % 1 and not other.decimal_from for other in target.ions)
    return "stated" if ion.mz % 1 or (states_decimals and ion.origin == "given") else "nominal"


def nominal_sentence(targets: Sequence[Target]) -> str:
    """What to do about the whole numbers in the table; empty if there are none."""
    sources = [source_of(ion, target) for target in targets for ion in target.ions]
    if not (count := sources.count("nominal")):
        return ""
    return (
        f"The m/z is nominal (a whole number) for {count} of {counted(len(sources), 'ion')}. To find"
        " the decimal, add a full scan of the standards as a background run and optimise again, or"
        " read it from that scan and type it."
    )


def far_from_nominal(target: Target) -> dict[int, float]:
    """Its whole-number ions that the formula puts on another nominal mass, as five bromines do."""
    if target.compound is None or not (molecule := molecule_of(target.compound)):
        return {}
    whole = [nominal(ion.mz) for ion in target.ions if source_of(ion, target) == "nominal"]
    exact = {mass: fragment_mass(molecule, mass) for mass in whole}
    return {m: round(mz, 1) for m, mz in exact.items() if mz and nominal(round(mz, 1)) != m}


def _with_first_usable(ion: Ion, evidence: _Evidence) -> Ion:
    for source, mz in evidence:
        # Runs are matched by nominal mass, so a decimal must not carry the ion to the next one.
        if nominal(round(mz, 1)) == nominal(ion.mz):
            return replace(ion, mz=round(mz, 1), decimal_from=source)
    return ion


def _observed(ranking: Ranking | None, mass: int) -> _Evidence:
    """The m/z measured in the background runs that hold the target, the purest reading first."""
    if ranking is None:
        return []
    at = ranking.index(mass)
    runs = [
        run
        for run in ranking.measured
        if run.purity[at] >= _MOSTLY_THE_TARGETS and np.isfinite(run.centroids[at])
    ]
    runs.sort(key=lambda run: -run.purity[at])
    return [("background", float(run.centroids[at])) for run in runs]


def _predicted(
    target: Target, molecule: Counter[str], ranking: Ranking | None, mass: int
) -> _Evidence:
    """From the fragment's stated formula, the library's own decimals, and the compound's formula."""
    evidence: _Evidence = []
    if mass == target.masses[0] and (fragment := atoms_in(target.formula)):
        evidence.append(("formula", exact_mass(fragment)))
    if ranking is None or target.compound is None or not target.compound.spectrum.share(mass):
        return evidence
    spectrum = target.compound.spectrum
    heights = np.where(nominal_masses(spectrum.mz) == mass, spectrum.intensity, 0)
    listed_mz = float(spectrum.mz[heights.argmax()])
    # A spectrum of whole numbers may still list a few doubly charged ions, at half masses.
    if listed_mz % 1 or np.mean(spectrum.mz % 0.5 > 0) > 0.5:
        evidence.append(("library", listed_mz))
    isotope_of = int(ranking.isotope_of[ranking.index(mass)])
    if (mz := fragment_mass(molecule, mass, isotope_of)) is not None:
        evidence.append(("formula", mz))
    return evidence
