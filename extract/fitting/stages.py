"""The order in which a fit frees its parameters, and the readings that each stage looks at."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...reference.base.arrays import Mask
from ...reference.base.errors import InputError
from ...reference.language.recipe import Stage, Unknown
from ..measured import regions
from ..measured.grouping import specimen_key
from ..measured.selection import drive, is_driven, thinned
from ..measured.survey import fitted_leakage, is_nominal, length_of, nominal_temperature, survey_of
from ..measured.sweep import Sweep
from .choice import Choice
from .earning import FEWEST_SIZES, Folds, sizes_in
from .forgiving import ForgivingObjective
from .guard import Guarded, Spot, faults, weakest_spots
from .objective import Objective
from .search import Found, Problem, search

__all__ = ["Progress", "Stages"]

_STAGE_POINTS = 1500
_JOINT_POINTS = 12000
_LOW_DRAIN = 0.15  # of the supply
_LONG = 0.4  # of the longest length
_THRESHOLD_SHIFTS = np.arange(-3, 3.01, 0.2)  # V
_APART = (Stage.DIODE, Stage.LEAKAGE)  # their readings say nothing of the other parameters
_TURNS, _DISTURBED = 6, 1.1
_GUARD_WEIGHTS, _GUARDED_SPOTS = (3, 6, 15, 40), 400
_DEAREST_GUARD = 1.2  # times the error without it; beyond this, the data come first
_FEWEST_DEVICES = 8  # with fewer, a card cannot tell their mismatch from their trend
_MANY = 16  # devices or sizes; with fewer, the luck of one small device can set a scaling term
_FEW_SIZES_DOUBT = 0.5  # of a scaling term's own

Progress = Callable[[str], None]


class Stages:
    """After `run`, `folds` are the fits that each lack one size, if there are enough sizes, and
    `unearned` the optional unknowns that they rejected."""

    def __init__(
        self, choice: Choice, sweeps: Sequence[Sweep], masks: Sequence[Mask], progress: Progress
    ) -> None:
        if len(sizes_in(sweeps)) < _MANY:
            choice = replace(choice, unknowns=list(map(_held_closer, choice.unknowns)))
        self.choice, self.sweeps, self.progress = choice, sweeps, progress
        self.folds: Folds | None = None
        self.unearned: list[str] = []
        self.masks = [m & _is_channel_current(s) for s, m in zip(sweeps, masks, strict=True)]
        self.nominal, self.supply = nominal_temperature(sweeps), survey_of(sweeps).supply
        count = sum(map(np.count_nonzero, self.masks))
        if not choice.unknowns:
            raise InputError("no parameter is left to fit to these data")
        if count <= len(choice.unknowns):
            raise InputError(
                f"only {count} readings are above the noise floor and below the compliance, "
                f"too few for {len(choice.unknowns)} parameters"
            )

    def run(self) -> list[Found]:
        """The last search of each group of parameters. The last of all has the final values."""
        unknowns, begun = self.choice.unknowns, self.choice.card.values
        declared = self.choice.card.model.declared
        leaks = [unknown.name for unknown in unknowns if unknown.stage is Stage.LEAKAGE]
        aligned = self._aligned(begun | {name: declared[name].default for name in leaks})
        starts = [aligned | other for other in ({}, *self._alternatives())]
        results = []
        for number, start in enumerate(starts, 1):
            if len(starts) > 1:
                self.progress(f"start {number} of {len(starts)}")
            results.append(self._at_nominal(start))
        values, _ = min(results, key=lambda result: result[1])
        for stage in (Stage.TEMPERATURE, Stage.CAPACITANCE):
            values = self._stage(stage, values, {stage})[0]
        apart = self._apart(values | {name: begun[name] for name in leaks})
        joint = [unknown for unknown in unknowns if unknown.stage not in _APART]
        if not joint:
            return apart
        values = apart[-1].values if apart else values
        values, joint = self._earned(values, joint)
        objective = self._whole(values)
        found = self._search("polish", objective, values, joint, 40, 3e-4)
        settled = self._settled(objective, found, joint)
        if not self.unearned:  # a choice of terms has seen every size, so its folds would flatter
            self.folds = self._folds(objective, settled[0])
        return self._guarded(settled, joint)

    def _settled(self, objective: Objective, found: Found, joint: list[Unknown]) -> list[Found]:
        """Fit the leakage to the final channel. Near breakdown that moves the drain current too,
        and then the two take turns."""
        for _ in range(_TURNS):
            if not (apart := self._apart(found.values)):
                return [found]
            before, after = (
                np.linalg.norm(objective.residuals(each.values)) for each in (found, apart[-1])
            )
            if after <= _DISTURBED * before:
                return [found, *apart]
            found = self._search("polish again", objective, apart[-1].values, joint, 40, 1e-3)
        return [found, *apart, found]

    def _earned(
        self, values: dict[str, float], unknowns: list[Unknown]
    ) -> tuple[dict[str, float], list[Unknown]]:
        """Fit all together, and then again without the terms that only harm a size left out."""
        objective = self._whole(values)
        found = self._search("all together", objective, values, unknowns, 40, 3e-3)
        self.folds = self._folds(objective, found)
        if self.folds and not all(u.optional for u in unknowns):  # one must be left to fit
            self.unearned = self.folds.unearned([u.name for u in unknowns if u.optional])
        if self.unearned:
            unknowns = [unknown for unknown in unknowns if unknown.name not in self.unearned]
            begun, ties = self.choice.card.values, self.choice.ties
            values = found.values | {n: begun[n] for n in begun if ties.get(n, n) in self.unearned}
            found = self._search("the terms that are earned", objective, values, unknowns, 40, 3e-3)
        return found.values, unknowns

    def _folds(self, objective: Objective, found: Found) -> Folds | None:
        assert found.tangent
        folds = Folds(found.tangent, self.sweeps, objective.owners)
        return folds if len(folds.sizes) >= FEWEST_SIZES else None

    def _guarded(self, results: list[Found], unknowns: Sequence[Unknown]) -> list[Found]:
        spots: list[Spot] = []
        for weight in _GUARD_WEIGHTS:
            values = results[-1].values
            card = self.choice.card.updated(values)
            if not faults(weakest := weakest_spots(card)):
                break
            spots += weakest[:_GUARDED_SPOTS]
            problem = Guarded(self._whole(values), card, spots, weight)
            found = self._search("keeping gm and gds positive", problem, values, unknowns, 15, 2e-3)
            if found.rms > _DEAREST_GUARD * results[0].rms:
                break
            results.append(found)
        return results

    def _whole(self, values: Mapping[str, float]) -> Objective:
        card = self.choice.card.updated(values)
        masks = [mask & (not s.terminal) for s, mask in zip(self.sweeps, self.masks, strict=True)]
        masks = thinned(masks, _JOINT_POINTS)
        devices = len({specimen_key(s) for s in self.sweeps if s.is_main_current})
        if devices < _FEWEST_DEVICES:
            return Objective(card, self.sweeps, masks, with_slopes=True)
        return ForgivingObjective(card, self.sweeps, masks, by_area=devices < _MANY)

    def _apart(self, values: dict[str, float]) -> list[Found]:
        results = []
        for stage in _APART:
            if unknowns := [each for each in self.choice.unknowns if each.stage is stage]:
                objective = self._objective(stage, 2 * _STAGE_POINTS)
                results.append(self._search(stage.value, objective, values, unknowns, 40, 1e-3))
                values = results[-1].values
        return results

    def _alternatives(self) -> list[dict[str, float]]:
        free, ties = {unknown.name for unknown in self.choice.unknowns}, self.choice.ties
        return [
            {**other, **{name: other[leader] for name, leader in ties.items() if leader in other}}
            for other in self.choice.recipe.alternatives
            if set(other) <= free
        ]

    def _at_nominal(self, values: dict[str, float]) -> tuple[dict[str, float], float]:
        """The current's stages. Each keeps those before it free, with more data."""
        stages, cost = set(), 0.0
        for stage in (Stage.LONG, Stage.LENGTH, Stage.SATURATION):
            stages.add(stage)
            values, cost = self._stage(stage, values, stages)
        return values, cost

    def _stage(
        self, stage: Stage, values: dict[str, float], stages: Collection[Stage]
    ) -> tuple[dict[str, float], float]:
        unknowns = [unknown for unknown in self.choice.unknowns if unknown.stage in stages]
        objective = self._objective(stage, _STAGE_POINTS)
        if not unknowns or objective.count <= len(unknowns):
            return values, 0.0
        found = self._search(stage.value, objective, values, unknowns, 25, 3e-3)
        return found.values, found.cost

    def _search(
        self, title: str, objective: Problem, values: Mapping[str, float],
        unknowns: Sequence[Unknown], steps: int, tolerance: float,
    ) -> Found:  # fmt: skip
        found = search(objective, values, unknowns, self.choice.ties, steps, tolerance)
        size = f"{len(unknowns)} parameters, {objective.readings} readings"
        self.progress(f"{title}: {size}, weighted error {100 * found.rms:.2f} %")
        return found

    def _aligned(self, values: dict[str, float]) -> dict[str, float]:
        """Slide the threshold to where the long device's curves have the measured shape."""
        free = {unknown.name: unknown for unknown in self.choice.unknowns}
        signs = self.choice.recipe.threshold
        objective = self._objective(Stage.LONG, 200)
        if not signs or not set(signs) <= set(free) or not objective.count:
            return values

        def shifted(shift: float) -> dict[str, float]:
            moved = {name: values[name] + sign * shift for name, sign in signs.items()}
            return values | {n: min(max(v, free[n].low), free[n].high) for n, v in moved.items()}

        def misfit(trial: Mapping[str, float]) -> float:
            errors = objective.residuals(trial) / objective.weights
            return float(np.mean(np.abs(errors - np.median(errors)) * objective.weights))

        return min([values, *map(shifted, _THRESHOLD_SHIFTS)], key=misfit)

    def _objective(self, stage: Stage, most: int) -> Objective:
        if stage is Stage.LEAKAGE:
            leaks = fitted_leakage(self.sweeps)
            return Objective(self.choice.card, list(leaks), thinned(list(leaks.values()), most))
        currents = [s for s in self.sweeps if s.is_main_current and is_nominal(s, self.nominal)]
        longest = max(map(length_of, currents), default=0)
        lowest = min(
            (np.abs(drive(s))[is_driven(s)].min(initial=np.inf) for s in currents), default=0
        )
        low_drain = max(_LOW_DRAIN * self.supply, 2 * lowest)

        def wanted(sweep: Sweep) -> Mask | bool:
            if stage is Stage.DIODE or sweep.terminal:
                return stage is Stage.DIODE and bool(sweep.terminal)
            if stage is Stage.CAPACITANCE or sweep.bridge:
                return stage is Stage.CAPACITANCE and sweep.bridge is not None
            if stage is Stage.TEMPERATURE or not is_nominal(sweep, self.nominal):
                return stage is Stage.TEMPERATURE
            if stage is Stage.LONG and length_of(sweep) < _LONG * longest:
                return False
            return stage is Stage.SATURATION or np.abs(drive(sweep)) <= low_drain

        masks = [mask & wanted(sweep) for sweep, mask in zip(self.sweeps, self.masks, strict=True)]
        return Objective(
            self.choice.card, self.sweeps, thinned(masks, most), stage is Stage.SATURATION
        )


def _held_closer(unknown: Unknown) -> Unknown:
    return replace(unknown, doubt=_FEW_SIZES_DOUBT * unknown.doubt) if unknown.optional else unknown


def _is_channel_current(sweep: Sweep) -> Mask | bool:
    """Far below threshold, leakage carries the current."""
    if not (sweep.is_main_current and sweep.is_mosfet):
        return True
    return np.abs(sweep.values) >= regions.LEAST_CURRENT * sweep.squares
