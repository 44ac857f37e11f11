"""SIMCA: a PCA model for each chemical class, and an F-test of what a model leaves of a spectrum.

The paper's degrees of freedom let a loose class accept spectra that do not belong to it. Here a
class's residual variance and degrees of freedom come from leave-one-out cross-validation, and so do
the scaling, the number of components and the limit. Nothing is chosen on the spectra that are to be
classified.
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
_FEWEST_IONS = 3  # in the range; one ion and its isotope show no class
_POWERS = (1.0, 0.7, 0.5, 0.33)
_COMPONENTS = (1, 2, 3)
_POOLING = (0.0, 0.5, 1.0)  # how far each class's variance is drawn to the common one
_LIMITS = np.geomspace(1e-4, 0.5, 60)


def _scaled(spectra: Sequence[Spectrum], power: float) -> Floats:
    """The spectra as rows of unit length, with their intensities raised to `power`."""
    table = (
        np.array([spectrum.at(MASSES) for spectrum in spectra]).reshape(-1, len(MASSES)) ** power
    )
    return np.asarray(table / (np.linalg.norm(table, axis=1, keepdims=True) + 1e-12))


@dataclass(frozen=True)
class _Plane:
    """A PCA model: the centre of some points, and their first principal axes."""

    centre: Floats
    axes: Floats

    @classmethod
    def through(cls, points: Floats, components: int) -> "_Plane":
        centre = points.mean(axis=0)
        _, _, axes = np.linalg.svd(points - centre, full_matrices=False)
        return cls(centre, axes[: min(components, len(points) - 2)])

    def squared_distance(self, points: Floats) -> Floats:
        """Each point's sum of squared residuals: what the model does not explain."""
        centred = points - self.centre
        residuals = centred - centred @ self.axes.T @ self.axes
        return np.asarray((residuals**2).sum(axis=-1))


@dataclass(frozen=True)
class Simca:
    classes: tuple[str, ...]
    power: float
    components: int
    limit: float  # the least p-value of a member
    points: Floats  # the scaled training spectra
    labels: Ints  # each one's class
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
        """For each spectrum, the class with the best p-value or "none", and that p-value."""
        points = _scaled(spectra, self.power)
        residuals = np.column_stack([plane.squared_distance(points) for plane in self._planes()])
        p_values = _p_values(residuals, self.variances, self.freedom, self.labels)
        p_values[np.count_nonzero(points, axis=1) < _FEWEST_IONS] = 0
        return self._verdicts(p_values)

    def cross_validation(self) -> list[list[int]]:
        """The leave-one-out confusion matrix, as [true class][class given]. "none" is last."""
        given = np.array(
            [(*self.classes, NO_CLASS).index(name) for name, _ in self._verdicts(self.left_out)]
        )
        count = len(self.classes)
        return [
            np.bincount(given[self.labels == k], minlength=count + 1).tolist() for k in range(count)
        ]

    def distances(self) -> list[tuple[str, str, float]]:
        """The paper's interclass distance: above 1, two classes are well apart."""
        planes = self._planes()
        members = [self.points[self.labels == k] for k in range(len(self.classes))]
        # [a, b]: the mean residual of class a's members in class b's model.
        spread = np.array(
            [[plane.squared_distance(points).mean() for plane in planes] for points in members]
        )
        distances = []
        for a, b in combinations(range(len(planes)), 2):
            between, within = spread[a, b] + spread[b, a], spread[a, a] + spread[b, b]
            distance = float(np.sqrt(between / (within + 1e-12)) - 1)
            distances.append((self.classes[a], self.classes[b], distance))
        return distances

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


def _p_values(residuals: Floats, variances: Floats, freedom: float, labels: Ints) -> Floats:
    """The F-test of `residuals[spectrum, class]` against each class's variance."""
    return np.asarray(fdtrc(freedom, freedom * (np.bincount(labels) - 1), residuals / variances))


def train(spectra: Sequence[Spectrum], names: Sequence[str]) -> Simca:
    """Try each scaling, number of components and pooling, and keep the best by leave-one-out."""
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
        for components, residuals in zip(_COMPONENTS, _left_out(points, labels), strict=True):
            for pooling in _POOLING:
                variances, freedom = _spread(residuals, labels, pooling)
                p_values = _p_values(residuals, variances, freedom, labels)
                merit, limit = _best_limit(p_values, labels)
                model = Simca(
                    tuple(classes.tolist()), power, components, limit, points, labels,
                    variances, freedom, p_values,
                )  # fmt: skip
                trials.append((merit, model))
    return max(trials, key=lambda trial: trial[0])[1]


def _left_out(points: Floats, labels: Ints) -> Floats:
    """The residuals as [components, member, class], with each member left out of its own class."""

    def residuals(members: Bools, of: Floats) -> list[Floats]:
        plane = _Plane.through(points[members], max(_COMPONENTS))
        return [_Plane(plane.centre, plane.axes[:n]).squared_distance(of) for n in _COMPONENTS]

    table = np.stack([residuals(labels == k, points) for k in range(labels.max() + 1)], axis=2)
    for n, k in enumerate(labels):
        table[:, n, k] = residuals((labels == k) & (np.arange(len(labels)) != n), points[n])
    return table


def _spread(residuals: Floats, labels: Ints, pooling: float) -> tuple[Floats, float]:
    """Each class's residual variance, and their common degrees of freedom."""
    in_own_class = residuals[np.arange(len(labels)), labels] + 1e-9
    typical = np.array([np.median(in_own_class[labels == k]) for k in range(residuals.shape[1])])
    variances = typical ** (1 - pooling) * np.median(in_own_class) ** pooling
    # A chi-squared variable's log has a variance of about 2 over its degrees of freedom.
    spread = 1.4826 * np.median(np.abs(np.log(in_own_class / variances[labels])))
    return variances, float(np.clip(2 / (spread**2 + 1e-9), 1, 100))


def _best_limit(p_values: Floats, labels: Ints) -> tuple[tuple[float, float], float]:
    """The merit of a model, and the limit that gives it.

    A good limit lets each member into its own class, and keeps it out of all the others.
    """
    members = np.arange(len(labels))
    in_own_class, others = p_values[members, labels], p_values.copy()
    others[members, labels] = 0
    best_other = others.max(axis=1)
    accepted = (in_own_class > best_other) & (in_own_class >= _LIMITS[:, None])
    rejected_elsewhere = best_other < _LIMITS[:, None]
    right = accepted.mean(axis=1) + rejected_elsewhere.mean(axis=1)
    # Take the strictest of equally good limits: a compound of no class can be nearer than these.
    limit = float(_LIMITS[np.flatnonzero(right >= right.max() - 1e-9)[-1]])
    tie_break = float((in_own_class[:, None] > best_other).mean())
    return (round(float(right.max()), 6), tie_break), limit
