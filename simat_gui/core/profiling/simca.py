"""SIMCA: a PCA model for each chemical class, and an F-test of what a model leaves of a spectrum.

The paper's degrees of freedom let loose classes take in strangers. Here a class's residual variance
and degrees of freedom come from leaving each member out, and so do the scaling, the number of
components and the limit. Nothing is chosen on the spectra that are to be classified.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import fdtrc

from simat_gui.core.model.library.spectrum import Spectrum
from simat_gui.core.support.arrays import Bools, Floats, Ints
from simat_gui.core.support.messages import InputError

NO_CLASS = "none"
MASSES = np.arange(85, 501)
FEWEST_MEMBERS = 4
_POWERS = (1.0, 0.7, 0.5, 0.33)
_COMPONENTS = (1, 2, 3)
_POOLING = (0.0, 0.5, 1.0)  # how far each class's variance is drawn to the common one
_LIMITS = np.geomspace(1e-4, 0.5, 60)


def _scaled(spectra: Sequence[Spectrum], power: float) -> Floats:
    table = (
        np.array([spectrum.at(MASSES) for spectrum in spectra]).reshape(-1, len(MASSES)) ** power
    )
    return np.asarray(table / (np.linalg.norm(table, axis=1, keepdims=True) + 1e-12))


@dataclass(frozen=True)
class _Plane:
    centre: Floats
    axes: Floats

    @classmethod
    def through(cls, points: Floats, components: int) -> "_Plane":
        centre = points.mean(axis=0)
        return cls(
            centre,
            np.linalg.svd(points - centre, full_matrices=False)[2][
                : min(components, len(points) - 2)
            ],
        )

    def residuals(self, points: Floats) -> Floats:
        centred = points - self.centre
        return np.asarray(centred - centred @ self.axes.T @ self.axes)

    def left(self, points: Floats) -> Floats:
        return np.asarray((self.residuals(points) ** 2).sum(axis=-1))


@dataclass(frozen=True)
class Simca:
    classes: tuple[str, ...]
    power: float
    components: int
    limit: float  # a p-value under this is no member
    points: Floats
    labels: Ints
    variances: Floats
    freedom: float
    left_out: Floats  # [member, class]: p-values, with each member left out of its own model

    def _planes(self) -> list[_Plane]:
        return [
            _Plane.through(self.points[self.labels == k], self.components)
            for k in range(len(self.classes))
        ]

    def _verdicts(self, p_values: Floats) -> list[tuple[str, float]]:
        return [
            (self.classes[p.argmax()] if p.max() >= self.limit else NO_CLASS, float(p.max()))
            for p in p_values
        ]

    def classify(self, spectra: Sequence[Spectrum]) -> list[tuple[str, float]]:
        """The class with the best p-value, or none; and that p-value."""
        points = _scaled(spectra, self.power)
        left = np.column_stack([plane.left(points) for plane in self._planes()])
        p_values = _p_values(left, self.variances, self.freedom, self.labels)
        return self._verdicts(p_values * points.any(axis=1, keepdims=True))

    def cross_validation(self) -> list[list[int]]:
        """[true class][class given when left out, then none]"""
        given = np.array(
            [(*self.classes, NO_CLASS).index(name) for name, _ in self._verdicts(self.left_out)]
        )
        count = len(self.classes)
        return [
            np.bincount(given[self.labels == k], minlength=count + 1).tolist() for k in range(count)
        ]

    def distances(self) -> list[tuple[str, str, float]]:
        """The paper's interclass distance: above 1, two classes are well apart."""
        planes, members = (
            self._planes(),
            [self.points[self.labels == k] for k in range(len(self.classes))],
        )
        spread = np.array([[plane.left(points).mean() for plane in planes] for points in members])
        return [
            (
                self.classes[a],
                self.classes[b],
                float(
                    np.sqrt((spread[a, b] + spread[b, a]) / (spread[a, a] + spread[b, b] + 1e-12))
                    - 1
                ),
            )
            for a, b in combinations(range(len(planes)), 2)
        ]

    def important_masses(self, count: int = 5) -> list[list[int]]:
        """For each class, the masses in which it most exceeds every other class."""
        centres = np.array([plane.centre for plane in self._planes()])
        leads = [
            centre - np.delete(centres, k, axis=0).max(axis=0) for k, centre in enumerate(centres)
        ]
        return [MASSES[np.argsort(-lead)[:count]].tolist() for lead in leads]

    def map(self, spectra: Sequence[Spectrum]) -> tuple[Floats, Floats]:
        """The training set and these spectra on the training set's first two principal components."""
        plane = _Plane.through(self.points, 2)
        training, others = (
            (points - plane.centre) @ plane.axes.T
            for points in (self.points, _scaled(spectra, self.power))
        )
        return training, others


def _p_values(left: Floats, variances: Floats, freedom: float, labels: Ints) -> Floats:
    return np.asarray(fdtrc(freedom, freedom * (np.bincount(labels) - 1), left / variances))


def train(spectra: Sequence[Spectrum], names: Sequence[str]) -> Simca:
    classes, labels = np.unique(names, return_inverse=True)
    sizes = np.bincount(labels)
    if len(classes) < 2 or sizes.min() < FEWEST_MEMBERS:
        have = (
            ", ".join(f"{name} {size}" for name, size in zip(classes, sizes, strict=True)) or "none"
        )
        raise InputError(
            "SIMCA", f"it needs two classes of {FEWEST_MEMBERS} spectra or more; there are: {have}"
        )
    trials = []
    for power in _POWERS:
        points = _scaled(spectra, power)
        for components, left in zip(_COMPONENTS, _left_out(points, labels), strict=True):
            for pooling in _POOLING:
                variances, freedom = _spread(left, labels, pooling)
                p_values = _p_values(left, variances, freedom, labels)
                merit, limit = _best_limit(p_values, labels)
                model = Simca(
                    tuple(classes.tolist()), power, components, limit, points, labels,
                    variances, freedom, p_values,
                )  # fmt: skip
                trials.append((merit, model))
    return max(trials, key=lambda trial: trial[0])[1]


def _left_out(points: Floats, labels: Ints) -> Floats:
    """[components, member, class]: what each class leaves, with the member out of its own."""

    def left(members: Bools, of: Floats) -> list[Floats]:
        plane = _Plane.through(points[members], max(_COMPONENTS))
        return [_Plane(plane.centre, plane.axes[:count]).left(of) for count in _COMPONENTS]

    table = np.stack([left(labels == k, points) for k in range(labels.max() + 1)], axis=2)
    for n, k in enumerate(labels):
        table[:, n, k] = left((labels == k) & (np.arange(len(labels)) != n), points[n])
    return table


def _spread(left: Floats, labels: Ints, pooling: float) -> tuple[Floats, float]:
    """Each class's residual variance, and their common degrees of freedom."""
    own = left[np.arange(len(labels)), labels] + 1e-9
    typical = np.array([np.median(own[labels == k]) for k in range(left.shape[1])])
    variances = typical ** (1 - pooling) * np.median(own) ** pooling
    # A chi-squared variable's log has a variance of about 2 over its degrees of freedom.
    spread = 1.4826 * np.median(np.abs(np.log(own / variances[labels])))
    return variances, float(np.clip(2 / (spread**2 + 1e-9), 1, 100))


def _best_limit(p_values: Floats, labels: Ints) -> tuple[tuple[float, float], float]:
    """Members should be taken in; and each, were its class unknown, should be a stranger to all."""
    members = np.arange(len(labels))
    own, others = p_values[members, labels], p_values.copy()
    others[members, labels] = 0
    stranger = others.max(axis=1)
    right = ((own > stranger) & (own >= _LIMITS[:, None])).mean(axis=1) + (
        stranger < _LIMITS[:, None]
    ).mean(axis=1)
    # Of equally good limits the strictest, since real strangers can be nearer than other classes.
    limit = float(_LIMITS[np.flatnonzero(right >= right.max() - 1e-9)[-1]])
    return (round(float(right.max()), 6), float((own[:, None] > stranger).mean())), limit
