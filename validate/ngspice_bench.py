"""The test bench in ngspice. It reaches a card only as users do: one include and X lines."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import numpy as np

from ..codegen.layout import render
from ..reference.model import MOSFET_TERMINALS
from .bench import NOISE_TERMINALS, Bench, Measured, charge_moved, vector
from .ngspice import Ngspice, Vectors
from .plan import AC_FREQUENCIES, NOISE_FREQUENCIES, RAMP_SECONDS, RAMP_STEPS, Bias, Plan, Sweep
from .process import SimulationError

# ngspice reports the iterate before its last, so each DC point is solved twice and the second kept.
_REPEATS = 2
# For the first points of a sweep it also hands `$limit` a stale voltage, so these are thrown away.
_LEAD_IN = 2


class NgspiceBench(Bench):
    def __init__(
        self, plan: Plan, folder: Path, time_limit: float, ngspice: Ngspice, include: str
    ) -> None:
        super().__init__(plan, folder, time_limit)
        self.ngspice = ngspice
        self.include = include

    def measure(self) -> Measured:
        plan, terminals = self.plan, self.plan.card.model.terminals
        ac = f"ac dec 1 {AC_FREQUENCIES[0]:e} {AC_FREQUENCIES[-1]:e}"
        span = f"dec 1 {NOISE_FREQUENCIES[0]:e} {NOISE_FREQUENCIES[-1]:e}"
        outputs = [(i, t) for i in self.indices for t in NOISE_TERMINALS]
        commands = []
        for grounded, sweeps in groupby(plan.sweeps, lambda sweep: sweep.grounded):
            commands.append(self._deck("dc", grounded))
            commands += [command for s in sweeps for command in (*_set(s.bias), _dc(s))]
            commands.append("remcirc")
        commands.append(self._deck("ac"))
        for bias in plan.biases:
            commands += [*_set(bias), ac]
        commands += ["remcirc", self._deck("noise")]
        for bias in plan.biases:
            commands += [*_set(bias), *(f"noise v(out{i}{t}) vrepeat {span}" for i, t in outputs)]
        step = RAMP_SECONDS / RAMP_STEPS
        commands += ["remcirc", self._deck("tran"), f"tran {step:e} {RAMP_SECONDS:e} 0 {step:e}"]
        replies = self.ngspice.run(commands, self.folder, self.time_limit)

        def results(analysis: str) -> list[Vectors]:
            pairs = zip(commands, replies, strict=True)
            return [reply.vectors for command, reply in pairs if command.startswith(analysis)]

        dc = [
            [
                _dc_currents(v, i, sweep)
                for v, sweep in zip(results("dc "), plan.sweeps, strict=True)
            ]
            for i in self.indices
        ]
        y = [
            [
                [
                    [vector(v, f"v{i}{q}{p}#branch", len(AC_FREQUENCIES)) for q in terminals]
                    for p in terminals
                ]
                for v in results("ac ")
            ]
            for i in self.indices
        ]
        noise = [vector(v, "onoise_spectrum", len(NOISE_FREQUENCIES)) for v in results("noise ")]
        by_bias = np.reshape(noise, (len(plan.biases), len(self.indices), len(NOISE_TERMINALS), -1))
        charge = [
            charge_moved(results("tran ")[0], f"v{i}g#branch", RAMP_SECONDS) for i in self.indices
        ]
        return Measured(
            np.array(dc),
            np.moveaxis(np.array(y), -1, 2),
            by_bias.swapaxes(0, 1) ** 2,
            np.array(charge),
        )

    def _deck(self, analysis: str, grounded: str = "s") -> str:
        deck = render(
            "bench.cir.j2",
            plan=self.plan,
            include=self.include,
            analysis=analysis,
            grounded=grounded,
            noise_terminals=NOISE_TERMINALS,
            ramp_seconds=RAMP_SECONDS,
        )
        (self.folder / f"{analysis}_{grounded}.cir").write_text(deck)
        return f"source {analysis}_{grounded}.cir"


def _set(bias: Bias) -> Iterator[str]:
    yield f"option temp={bias.temp}"
    for terminal, volts in bias.volts.items():
        yield f"alter v{terminal} dc={volts!r}"


def _dc(sweep: Sweep) -> str:
    # Half a step more keeps rounding from dropping the last point.
    start, stop = (
        float(sweep.values[0] - _LEAD_IN * sweep.step),
        float(sweep.values[-1] + sweep.step / 2),
    )
    return f"dc vrepeat 1 {_REPEATS} 1 v{sweep.terminal} {start!r} {stop!r} {sweep.step!r}"


def _dc_currents(vectors: Vectors, index: int, sweep: Sweep) -> list[np.ndarray]:
    def settled(name: str) -> np.ndarray:
        values = vector(vectors, name, _REPEATS * (_LEAD_IN + sweep.count))
        return values[_REPEATS - 1 :: _REPEATS][_LEAD_IN:]

    if not np.allclose(settled(sweep.terminal) - settled("s"), sweep.values, rtol=0, atol=1e-9):
        raise SimulationError("the simulator swept other voltages than it was asked to")
    return [settled(f"v{index}{terminal}#branch") for terminal in MOSFET_TERMINALS]
