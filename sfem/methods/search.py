"""The search for all the design points that matter."""

import numpy as np
from numpy.linalg import norm

from sfem.arrays import Array
from sfem.methods.descent import FARTHEST, Point, descend
from sfem.methods.probes import probes, reach
from sfem.methods.shrinking import evolve, prune, pull_in
from sfem.methods.space import Space

_BLIND_RADII = (1.5, 3.0, 4.5, 6.0, 8.0, 11.0)
_NEARER = 0.003  # in beta: what counts as an improvement on the nearest point


class Search:
    """Descends from the origin, probes around, and descends again from what is not yet explained.

    Where the origin itself fails, g is turned over (`side` is -1), so that below "failure" always
    means the far side of the surface. `effort` multiplies the probes and the patience.
    """

    def __init__(self, space: Space, seed: int = 0, effort: int = 1) -> None:
        self.space, self.effort = space, effort
        self.rng = np.random.default_rng([seed, 1])
        self.points: list[Point] = []  # nearest first
        self.side = 1.0
        self.origin_value = 0.0
        self.lowest = np.inf
        self.stalled_at = np.zeros(space.dimension)
        self.exhaustive = True  # False if it stopped with new points still turning up
        self._nearest: tuple[Array, float] | None = None  # of all failure points evaluated
        self._latest: tuple[Array, float] | None = None  # the same, of the current descent

    def g(self, u: Array) -> Array:
        values = self.side * self.space(u)
        self.lowest = values.min(initial=self.lowest, where=np.isfinite(values))
        if (rows := np.flatnonzero(values <= 0)).size:
            row = rows[norm(u[rows], axis=1).argmin()]
            found = (u[row].copy(), float(values[row]))
            self._nearest = min(self._nearest or found, found, key=lambda pair: norm(pair[0]))
            self._latest = min(self._latest or found, found, key=lambda pair: norm(pair[0]))
        return values

    def run(self) -> None:
        """Fill `points`. They stay empty if no surface is found, or the origin gives no number."""
        origin = np.zeros(self.space.dimension)
        value = float(self.space(origin[None])[0])
        self.side, self.origin_value = (1.0 if value >= 0 else -1.0), abs(value)
        if np.isfinite(value):
            self._start_from(origin, abs(value))
            self._leave_flat_start()
        if self.points:
            self._probe(reach(self.points[0].beta))
            self.settle()

    def settle(self) -> bool:
        """Follow up any failure seen nearer than the nearest design point. True if there was one."""
        if not self._nearest or norm(self._nearest[0]) > self.points[0].beta - _NEARER:
            return False
        u, value = self._nearest
        self._start_from(u, value)
        if norm(u) < self.points[0].beta - _NEARER:
            self._add(self._without_gradients(u, value))
        return True

    def polish(self) -> None:
        """Take a rough nearest point to full precision, and to a smooth one if that is near."""
        if self.points[0].slope is None:
            u = self.points[0].u
            for _ in range(2):  # a second flock recovers from a first that closed up too soon
                u = evolve(self.g, prune(self.g, u), self.rng, 150)
            self._add(Point.rough(u))
            self._start_from(u, float(self.g(u[None])[0]))

    def _leave_flat_start(self) -> None:
        for _ in range(2):
            if not self.points:
                u = self.rng.standard_normal(self.space.dimension)
                u /= norm(u)
                self._start_from(u, float(self.g(u[None])[0]))
        for radius in _BLIND_RADII:
            if not self.points:
                self._probe(radius)

    def _probe(self, radius: float) -> None:
        d = self.space.dimension
        count = self.effort * (128 if d <= 5 else 48 if d <= 15 else 96)
        leads = probes(d, radius, count, int(self.rng.integers(2**31)))
        if self.points:
            leads = np.vstack([leads, -radius * self.points[0].alpha])
        self.follow(leads, self.g(leads))

    def follow(self, leads: Array, values: Array) -> None:
        """Descend from the (n, d) leads, oddest first, until the calls stop paying."""
        d = self.space.dimension
        patience = self.effort * (80 if d <= 5 else 2 * d if d <= 15 else 8 * d)
        wasted, open_ = 0, np.ones(len(leads), bool)
        while wasted < patience and (row := self._oddest(leads, values, open_)) is not None:
            if len(self.points) >= 16 * self.effort:
                self.exhaustive = False
                return
            open_[row] = False
            calls, known = self.space.calls, self._that_matter()
            u, value = leads[row], float(values[row])
            self._start_from(*(pull_in(self.g, u, value, 4) if value <= 0 else (u, value)))
            news = self._that_matter() - known
            wasted = 0 if news else wasted + self.space.calls - calls

    def _that_matter(self) -> set[Point]:
        return {point for point in self.points if point.beta < reach(self.points[0].beta)}

    def _oddest(self, leads: Array, values: Array, open_: np.ndarray) -> int | None:
        """The failure farthest from any known region; else a safe probe with a strangely low g."""
        radii = norm(leads, axis=1)
        short = np.min([p.beta - leads @ p.alpha for p in self.points] or [radii], axis=0)
        if (rows := np.flatnonzero(open_ & (values <= 0) & (short > 0))).size:
            inside = radii < (self.points[0].beta if self.points else np.inf)
            return int(rows[np.where(inside, 3 + FARTHEST - radii, short / radii)[rows].argmax()])
        usual = self.origin_value * (
            np.minimum(short / max(self.points[0].beta, 0.1), 1) if self.points else 1
        )
        rows = np.flatnonzero(open_ & (values > 0) & (values < 0.5 * usual))
        return (
            int(rows[(values / np.where(usual > 0, usual, 1))[rows].argmin()])
            if rows.size
            else None
        )

    def _start_from(self, u: Array, value: float) -> None:
        self._latest = (u, value) if value <= 0 else None
        within = norm(u) + _NEARER if value <= 0 else np.inf
        known = [p for p in self.points if p.slope and p.beta < within]

        def is_known(target: Array) -> bool:
            return any(norm(target - p.u) < 0.15 * p.beta for p in known)

        point = descend(self.g, u, value, is_known) if np.isfinite(value) else Point.rough(u)
        if point is None:
            return
        if point.slope and point.beta >= 0:
            self._add(point)
            return
        self.stalled_at = point.u
        if not self._latest and 0 < norm(point.u) < FARTHEST / 1.5:
            self.g(np.outer([1.02, 1.1, 1.25, 1.5], point.u))
        if self._latest:
            self._add(self._without_gradients(*self._latest))

    def _without_gradients(self, u: Array, value: float) -> Point:
        u = prune(self.g, u)
        promising = not self.points or norm(u) < 1.5 * reach(self.points[0].beta)
        if promising and np.isfinite(value) and not any(_same(u, p) for p in self.points):
            u = evolve(self.g, u, self.rng, 15)
        return Point.rough(u)

    def _add(self, new: Point) -> None:
        """Of two points at one place keep the nearer, with the benefit of doubt to a smooth one."""
        twins = [p for p in self.points if _same(new.u, p)]
        best = min([*twins, new], key=lambda p: p.beta - (_NEARER if p.slope else 0))
        self.points = sorted([p for p in self.points if p not in twins] + [best], key=_beta)


def _same(u: Array, point: Point) -> bool:
    return bool(norm(u - point.u) <= (0.05 if point.slope else 0.15) * max(point.beta, 0.1))


def _beta(point: Point) -> float:
    return point.beta
