"""Fitting over a range of sizes. Each size starts from its neighbour, and is drawn towards it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import ceil, log, sqrt
from typing import NamedTuple

import numpy as np

from ...codegen.native.bsim4 import VARIABLES, Process
from ...codegen.native.coverage import Coverage, arrangements_of, coordinates, sized
from ...codegen.native.table import Axis, Table, weights
from ...reference.base.arrays import Array
from ...reference.cards.card import Card
from ...simulate.jobs.workers import Workers
from .errors import bounds_of
from .one_size import SizeFit, process_of
from .search import Fitted

__all__ = ["fit_range"]

_LENGTH_STEP, _OTHER_STEP = 2.1, 3.2  # the largest ratio of two neighbouring sizes
_FIRST_PULL, _PULL = 3e-4, 1.5e-3
_FIRST_ROUNDS, _ROUNDS = 14, 6
_CROWDING = 0.75  # of the shortest fitted gate; lengths are spaced by their distance from there
_REFINEMENTS, _LAST_REFINEMENTS = 3, 2  # the last ones only where a blend misses the bound
# As shares of the bound: an error that needs no new fit, one that is worth a second, one that asks
# for more transistors, and one that no effort will mend without them.
_GOOD, _TIGHT, _TOO_LARGE, _HOPELESS = 0.5, 0.75, 0.95, 1.5
_BEYOND_A_TWIN = 1.15  # an error in the current that relief from the charges will not mend
# As ratios of two errors: a difference that is only noise, a gain that is worth a place in the
# netlist, and a loss against the neighbours that is worth a fit of its own.
_ALIKE, _BETTER, _WORSE = 1.03, 1.08, 1.12
_FAIR, _SAFE = 0.68, 0.85  # of the bound; a blend below the first is always left alone
_MAIN = (
    "vth0", "log_u0", "k1", "log_vsat", "series", "log_pclm", "log_pdiblc2", "eta0", "ua", "a0",
    "cit", "voff", "held", "voffcv", "overlap_d", "overlap_s", "log_rd", "log_rs", "cj",
)  # fmt: skip


class _Found(NamedTuple):
    """`shares` are the errors over their bounds."""

    values: Fitted
    shares: Array

    @property
    def share(self) -> float:
        return float(self.shares.max())


@dataclass(frozen=True)
class _Step:
    """One job. It keeps `start` if that is `enough`, and guesses if there is none."""

    size: SizeFit
    bounds: Array
    start: Fitted | None
    enough: float = 0.0
    only: Sequence[str] | None = None
    is_aside: bool = False  # from the sizes at which the lengths are fitted
    has_neighbours: bool = False


def _take(step: _Step) -> _Found:
    size = step.size
    if step.start is None:
        found = _judged(step, size.fit(size.first_guess(), _FIRST_PULL, _FIRST_ROUNDS))
        # Unless it has settled, its neighbours go on to values that do not blend with it.
        if step.has_neighbours and _GOOD < found.share < _HOPELESS:
            found = _judged(step, size.fit(found.values, _PULL / 2, _FIRST_ROUNDS))
    elif step.enough and (kept := _judged(step, step.start)).share <= step.enough:
        return kept
    else:
        found = _judged(step, size.fit(step.start, _PULL, _ROUNDS, step.only))
        if step.only and found.share > max(step.enough, _SAFE):
            # A few values are quicker to fit, shorter to write and safer to blend, but may not do.
            step = replace(step, only=None)
            found = _judged(step, size.fit(found.values, 2 * _PULL, _ROUNDS // 2))
        if found.shares[:3].max() < _SAFE < found.shares[3] and size.arrangement.twin:
            # Values that suit the currents equally can differ in noise, so look in another valley.
            afresh = _judged(step, size.fit(size.first_guess(), _FIRST_PULL, _FIRST_ROUNDS))
            found = afresh if _BETTER * afresh.share < found.share else found
        if step.enough and kept.share < min(_TOO_LARGE, _BETTER * found.share):
            return kept
    if not (_SAFE if step.is_aside else _TIGHT) < found.shares[:3].max() < _HOPELESS:
        return found
    # The worst error counts, so the others give way to it. So does gds, which has no bound.
    emphasis = np.clip(found.shares[:3] / found.shares[:3].mean(), 0.6, 1.4) ** 2
    size = replace(size, emphasis=(*emphasis, 1 if found.shares[:3].max() < _SAFE else 0.2))
    values = size.fit(found.values, _PULL / 2, _ROUNDS, step.only)
    return min(found, _judged(step, values), key=lambda each: each.shares[:3].max())


def _judged(step: _Step, values: Fitted) -> _Found:
    return _Found(values, np.nan_to_num(step.size.errors(values) / step.bounds, nan=np.inf))


def fit_range(
    card: Card,
    coverage: Coverage,
    workers: Workers,
    progress: Callable[[str], None],
    nominal: Table | None = None,
) -> Table:
    """With the fewest transistors that reach the bound. A corner starts from its `nominal`.

    `card` is n-type, and `progress` is told of each size that is done.
    """
    arrangements = arrangements_of(card)
    fits = [_RangeFit(card, coverage, each, workers, progress) for each in range(len(arrangements))]
    tried: dict[int, dict[float, _Found]] = {}
    if nominal and nominal.choice < len(arrangements):
        tried[nominal.choice] = fits[nominal.choice].moved_from(nominal)
    for choice in range(max(tried, default=-1) + 1, len(arrangements)):
        if tried and min(map(_worst, tried.values())) <= _TOO_LARGE:
            break
        is_last = choice == len(arrangements) - 1
        so_far = [each for found in tried.values() for each in found.values()]
        misses_current = any(each.shares[:2].max() > _BEYOND_A_TWIN for each in so_far)
        if not (arrangements[choice].twin and misses_current) or is_last:
            tried[choice] = fits[choice].chained({}, gives_up=not is_last)
    best = min(map(_worst, tried.values()))
    fair = max(best, _TOO_LARGE) if best <= 1 else _WORSE * best
    choice = next(choice for choice in tried if _worst(tried[choice]) <= fair)
    return fits[choice].table(fits[choice].chained(tried[choice], gives_up=False))


@dataclass(frozen=True)
class _RangeFit:
    """The fit of the arrangement numbered `choice`."""

    card: Card
    coverage: Coverage
    choice: int
    workers: Workers
    progress: Callable[[str], None]

    @cached_property
    def centre(self) -> dict[str, float]:
        own = coordinates(self.card)
        return {n: float(np.clip(own[n], *span)) for n, span in self.coverage.sizes.items()}

    @cached_property
    def process(self) -> Process:
        return process_of(sized(self.card, self.centre), self.coverage.supply)

    def table(self, found: dict[float, _Found]) -> Table:
        axes = {name: self._axis(name, found) for name in self.centre if name != "l"}
        fine = self._refined(dict(found))
        if any(name.endswith("/l") for name in axes):
            # A blend that does at the card's own share of the length may not do at another.
            for a, b in list(pairwise(fine)):
                fine[_short(sqrt(a * b))] = _Found(_halfway(fine[a], fine[b]), fine[a].shares)
            fine = dict(sorted(fine.items()))
        table = Table(
            *(self.coverage, self.choice, self.process, list(fine)),
            [_rounded(each.values) for each in fine.values()],
            {name: axis for name, axis in axes.items() if any(map(any, axis.changes))},
            list(found),
        )
        return self._mended(table, fine)

    def _mended(self, table: Table, fine: Mapping[float, _Found]) -> Table:
        """With changes of its own for each added length at which the blended ones do not do."""
        added = [length for length in fine if length not in table.coarse_lengths]
        changes = {
            (name, knot, length): _blended(row, weights(log(length), table.coarse_lengths))
            for name, axis in table.axes.items()
            for knot, row in zip(axis.knots, axis.changes, strict=True)
            for length in fine
        }
        steps = {}
        for (name, knot, length), change in changes.items():
            if length in added and knot != self.centre[name]:
                start = {n: value + change.get(n, 0.0) for n, value in fine[length].values.items()}
                enough = max(_SAFE, _enough(fine[length]))
                point = {"l": length, name: knot}
                steps[name, knot, length] = self._step(point, _limited(start), enough, _MAIN)
        lengths = set(table.coarse_lengths)
        for (key, step), result in zip(steps.items(), self._run([*steps.values()]), strict=True):
            if result.values != step.start:
                changes[key] = _change(fine[key[2]].values, result.values)
                lengths.add(key[2])
        axes = {
            name: Axis(
                axis.knots, [[changes[name, k, x] for x in sorted(lengths)] for k in axis.knots]
            )
            for name, axis in table.axes.items()
        }
        return replace(table, axes=axes, coarse_lengths=sorted(lengths))

    def moved_from(self, nominal: Table) -> dict[float, _Found]:
        starts, lengths = (
            dict(zip(nominal.lengths, nominal.values, strict=True)),
            nominal.coarse_lengths,
        )
        steps = [self._step({"l": length}, dict(starts[length]), _GOOD / 2) for length in lengths]
        return dict(zip(lengths, self._run(steps), strict=True))

    def chained(self, so_far: dict[float, _Found], gives_up: bool) -> dict[float, _Found]:
        """Outwards from the middle length, or from the lengths that were fitted `so_far`."""
        lengths = self._lengths()
        if {lengths[0], lengths[-1]} <= so_far.keys():
            return so_far
        middle = (len(lengths) - 1) // 2
        found = {lengths.index(length): each for length, each in so_far.items()}
        found = found or {middle: self._run([self._step({"l": lengths[middle]}, None)])[0]}
        while len(found) < len(lengths) and not (gives_up and _worst(found) > _HOPELESS):
            ends = {min(found) - 1: min(found), max(found) + 1: max(found)}
            ends = {new: old for new, old in ends.items() if 0 <= new < len(lengths)}
            steps = [
                self._step({"l": lengths[new]}, found[old].values) for new, old in ends.items()
            ]
            found |= zip(ends, self._run(steps), strict=True)
        return {lengths[index]: found[index] for index in sorted(found)}

    def _lengths(self) -> list[float]:
        """A process changes fastest near its shortest gate, so they crowd towards that."""
        least, most = self.coverage.sizes.get("l", (1.0, 1.0))
        own = self.centre.get("l", 1.0)  # the length that is used most
        origin = _CROWDING * min(self.card.fitted.get("l", (0.0,))[0], least)
        steps = _spaced(least - origin, most - origin, _LENGTH_STEP)[1:-1]
        inner = [_short(origin + x) for x in steps if abs(log(x / (own - origin))) > 0.2]
        return sorted({least, *inner, own, most})

    def _refined(self, found: dict[float, _Found]) -> dict[float, _Found]:
        """With a length added wherever the blend of two is clearly worse than they are."""
        gaps = list(pairwise(found))
        for least in (0.0,) * _REFINEMENTS + (_TOO_LARGE,) * _LAST_REFINEMENTS:
            middles, steps = [_short(sqrt(a * b)) for a, b in gaps], []
            for middle, (a, b) in zip(middles, gaps, strict=True):
                blend = _halfway(found[a], found[b])
                steps.append(
                    self._step({"l": middle}, blend, max(least, _enough(found[a], found[b])))
                )
            results = zip(gaps, middles, steps, self._run(steps), strict=True)
            gaps = []
            for (a, b), middle, step, result in results:
                if result.values != step.start:
                    found[middle] = result
                    gaps += [(a, middle), (middle, b)]
        return dict(sorted(found.items()))

    def _axis(self, name: str, found: Mapping[float, _Found]) -> Axis:
        """The changes that another size than the length asks for. Usually there are none."""
        centre, (least, most) = self.centre[name], self.coverage.sizes[name]
        rows = {centre: list(found.values())}
        for end in {least, most} - {centre}:
            knots = _spaced(centre, end, _OTHER_STEP)
            for previous, knot in pairwise(knots):
                steps = [
                    self._step({"l": length, name: knot}, start.values, _enough(own), _MAIN)
                    for (length, own), start in zip(found.items(), rows[previous], strict=True)
                ]
                rows[knot] = self._run(steps)
        for a, b in pairwise(sorted(rows)):
            knot = _short(sqrt(a * b))
            steps = [
                self._step(
                    {"l": length, name: knot}, _halfway(*ends), max(_TIGHT, _enough(*ends)), _MAIN
                )
                for length, *ends in zip(found, rows[a], rows[b], strict=True)
            ]
            row = self._run(steps) if _values(rows[a]) != _values(rows[b]) else []
            if any(each.values != step.start for each, step in zip(row, steps, strict=False)):
                rows[knot] = row
        changes = [
            [_change(own.values, each.values) for own, each in zip(rows[centre], row, strict=True)]
            for _, row in sorted(rows.items())
        ]
        return Axis(sorted(rows), changes)

    def _step(
        self,
        point: Mapping[str, float],
        start: Fitted | None,
        enough: float = 0.0,
        only: Sequence[str] | None = None,
    ) -> _Step:
        card = sized(self.card, {n: point.get(n, value) for n, value in self.centre.items()})
        widest = max(self.coverage.sizes.get("w/nf", self.coverage.sizes.get("w", (0.0,))))
        size = SizeFit(card, self.coverage.supply, self.choice, self.process, widest)
        size = replace(size, celsius=self.coverage.celsius)
        bounds = np.array(list(bounds_of(self.card).values()))
        return _Step(size, bounds, start, enough, only, len(point) > 1, len(self._lengths()) > 1)

    def _run(self, steps: Sequence[_Step]) -> list[_Found]:
        if not steps:
            return []
        results = self.workers.run(_take, steps)
        for step, result in zip(steps, results, strict=True):
            if result.values != step.start:
                point, arranged = coordinates(step.size.card), step.size.arrangement
                count = len(arranged.parts) + bool(arranged.twin)
                where = " ".join(f"{name}={point[name]:.3g}" for name in self.centre)
                self.progress(
                    f"{self.card.name}: fitted {count} transistor{'s' * (count > 1)} at {where}, "
                    f"to {result.share:.0%} of the bound"
                )
        return results


def _spaced(first: float, last: float, ratio: float) -> list[float]:
    count = ceil(abs(log(last / first)) / log(ratio) - 1e-9)
    inner = np.geomspace(first, last, count + 1)[1:-1]
    return list(dict.fromkeys([first, *map(_short, inner), last]))


def _short(size: float) -> float:
    return float(f"{size:.4g}")


def _worst(found: Mapping[float, _Found] | Mapping[int, _Found]) -> float:
    return max(each.share for each in found.values())


def _halfway(*ends: _Found) -> Fitted:
    return {name: sum(each.values[name] for each in ends) / 2 for name in ends[0].values}


def _values(row: Sequence[_Found]) -> list[Fitted]:
    return [each.values for each in row]


def _enough(*neighbours: _Found) -> float:
    worst = max(each.share for each in neighbours)
    return max(_FAIR, _ALIKE * worst, min(_WORSE * worst, _SAFE))


def _rounded(values: Fitted) -> Fitted:
    """To a ten-thousandth of each one's step, or less, which keeps the netlist short."""
    return {
        name: round(value, 4 - int(np.floor(np.log10(VARIABLES[name.rpartition(".")[2]].step))))
        for name, value in values.items()
    }


def _limited(values: Fitted) -> Fitted:
    limits = {name: VARIABLES[name.rpartition(".")[2]] for name in values}
    return {n: float(np.clip(value, limits[n].low, limits[n].high)) for n, value in values.items()}


def _blended(changes: Sequence[Mapping[str, float]], shares: Sequence[float]) -> Fitted:
    names = dict.fromkeys(name for each in changes for name in each)
    blend = {n: float(np.dot(shares, [each.get(n, 0.0) for each in changes])) for n in names}
    return {name: change for name, change in _rounded(blend).items() if change}


def _change(before: Fitted, after: Fitted) -> Fitted:
    changes = _rounded({name: value - before[name] for name, value in after.items()})
    return {name: change for name, change in changes.items() if change}
