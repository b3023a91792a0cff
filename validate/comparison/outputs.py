"""The operating-point outputs of a form, and its subcircuit NAME_op, against the reference."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from ...codegen.printing.layout import render
from ...codegen.verilog_a.wrapper_hooks import probed_outputs
from ...reference.base.arrays import Array
from ...reference.solving.small_signal import CAPACITANCES, CONDUCTANCES
from ...simulate.benches.plan import Bias, Plan, describe_size, is_possible, stiffest_branch
from ...simulate.simulators.ngspice.analyses import probe_deck
from ...simulate.simulators.ngspice.driver import Ngspice
from ...simulate.simulators.process import Deck
from ...simulate.simulators.requests import Probe
from ...simulate.simulators.vectors import vector
from .compare import TOLERANCES, Comparison, spot_arguments
from .netlists import INCLUDE_NAME, SUBCIRCUIT, Subject

__all__ = ["OUTPUTS", "OutputCheck", "set_bias"]

OUTPUTS = "outputs"
_ADDED = {"gcsoi": ("iii",)}  # outputs that the libraries of 5e0d47d do not have
_REPEATS = 6
_BY_DIFFERENCES = 1e-3  # the tolerance of a subcircuit, which takes them over 0.2 mV
_LEAST_SHARE = 1e-4  # of the largest of its kind; an error is relative to no less
_PROBE_ROUNDING = 1e-10  # of that current: its last digits, over the tolerance
_ROUNDING_SHARE = 1e-8  # of the stiffest branch's conductance


@dataclass(frozen=True)
class OutputCheck:
    """A subcircuit has them `on_nodes`, and ten copies of the device for each instance."""

    plan: Plan
    on_nodes: bool
    has_both: bool = False  # a wrapper's NAME_op has them on nodes as well
    absent: tuple[str, ...] = ()  # from a library that a release stored before they were added

    @classmethod
    def of(cls, regular: Plan, searched: Sequence[Plan], subject: Subject) -> "OutputCheck":
        card, first = regular.card, searched[0] if searched else regular
        on_nodes, has_both = subject.form == SUBCIRCUIT, "output_probed" in subject.netlist
        text = subject.netlist + subject.module
        absent = tuple(name for name in _ADDED.get(card.model.name, ()) if name not in text)
        if not on_nodes:
            instances, biases = (
                [{}, *first.instances[-2:], regular.instances[-1]],
                regular.biases + first.biases,
            )
            plan = replace(regular, instances=instances, biases=biases)
            return cls(plan, on_nodes, has_both, absent)
        sign, supply = card.polarity, card.supply
        biases = [
            Bias({t: round(sign * supply * x, 4) for t, x in zip("dgb", shares, strict=True)}, temp)
            for *shares, temp in ((0.8, 0.7, -0.1, 70), (-0.06, 0.9, -0.3, -10))
        ]
        stated = (first.instances[-1] | regular.instances[-1], regular.instances[-1])
        instances = [{}, next(each for each in stated if is_possible(card, each))]
        return cls(replace(regular, instances=instances, biases=biases), on_nodes, absent=absent)

    def run(self, ngspice: Ngspice, folder: Path, time_limit: float) -> tuple[Comparison, Deck]:
        """The worst error, and a deck that shows it. Some device must have outputs."""
        plan, names, commands = self.plan, self.names, list[str]()
        for index, instance in enumerate(plan.instances):
            (folder / f"outputs{index}.cir").write_text(self._circuit(instance))
            commands.append(f"source outputs{index}.cir")
            commands += [c for bias in plan.biases for c in _solve(bias)] + ["remcirc"]
        replies = zip(commands, ngspice.run(commands, folder, time_limit), strict=True)
        points = [reply.vectors for command, reply in replies if command.startswith("dc ")]
        expected, least = self._expected()
        simulated = np.reshape(
            [[vector(point, name)[-1] for name in names.values()] for point in points],
            expected.shape,
        )
        size = np.maximum(np.maximum(np.abs(simulated), np.abs(expected)), least)
        errors = np.nan_to_num(np.abs(simulated - expected) / np.maximum(size, 1e-30))
        at = instance_at, bias_at, name_at = np.unravel_index(errors.argmax(), errors.shape)
        instance, bias = plan.instances[instance_at], plan.biases[bias_at]
        name, signal = list(names.items())[name_at]
        where = f"{name} {bias} {describe_size(instance)}".rstrip()
        tolerance = _BY_DIFFERENCES if self.on_nodes else TOLERANCES[OUTPUTS]
        signal = signal if signal.startswith("@") else f'"{signal}"'
        point = Probe(OUTPUTS, where, expected[at], least[at], tolerance, ())
        deck = probe_deck(self._circuit(instance), _solve(bias), signal, _REPEATS - 1, point)
        count = int(np.isfinite(expected).sum())
        found = Comparison(count, errors[at], where, simulated[at], expected[at])
        return replace(found, tolerance=tolerance), deck

    @cached_property
    def names(self) -> dict[str, str]:
        """The vector of each output. The currents show that NAME_op is the device too."""
        model = self.plan.card.model
        outputs = [name for name in self.plan.devices[0].output_names if name not in self.absent]
        if not model.is_mosfet:
            return {} if self.on_nodes else {name: f"@n.x0.n1[{name}]".lower() for name in outputs}
        pattern = "x0.{}" if self.on_nodes else "@n.x0.n1[{}]"
        usual = ("id", *CONDUCTANCES, *CAPACITANCES, *outputs)
        nodes = {f"v({name})": f"x0.{name}".lower() for name in usual if self.has_both}
        return {name: pattern.format(name).lower() for name in usual} | nodes | {"Id": "v0d#branch"}

    def _expected(self) -> tuple[Array, Array]:
        """By instance, bias and name, or NaN if an instance lacks one; and the floors."""
        spots, values, floors = spot_arguments(self.plan.biases), [], []
        names = [name.removeprefix("v(").removesuffix(")") for name in self.names]
        for device in self.plan.devices:
            found = dict(device.dc(**spots).quantities)
            least = {name: _LEAST_SHARE * np.abs(found.get(name, 0)).max() for name in names}
            if device.model.is_mosfet:
                found["Id"], rounding = found["id"], stiffest_branch(device, spots)
                for kind in (CONDUCTANCES, CAPACITANCES):
                    largest = np.abs([found[name] for name in kind]).max(0)
                    least |= dict.fromkeys(kind, _LEAST_SHARE * largest)
                current = _ROUNDING_SHARE * rounding + 1e-12 * device.parameters["m"]
                least |= {"id": 0, "Id": 0}
                least |= {name: least[name] + current for name in ("id", "Id", *CONDUCTANCES)}
            blank = np.zeros_like(spots["temp"])
            if self.has_both:  # each is read as a change in the gate's current, which rounds it
                swamp = _PROBE_ROUNDING * np.abs(found["ig"])
                scales = probed_outputs(device.model)
                least |= {
                    f"v({name})": least[name] + swamp / scales[name]
                    for name in scales
                    if name in least
                }
            values.append(np.hstack([blank + found.get(name, np.nan) for name in names]))
            keys = (key if key in least else n for key, n in zip(self.names, names, strict=True))
            floors.append(np.hstack([blank + least[key] for key in keys]))
        return np.array(values), np.array(floors)

    def _circuit(self, instance: Mapping[str, float]) -> str:
        saved = self.names.values()
        return render(
            "outputs.cir.j2", plan=self.plan, include=INCLUDE_NAME, instance=instance, saved=saved
        )


def set_bias(bias: Bias) -> Iterator[str]:
    yield f"option temp={bias.temp}"
    for terminal, volts in bias.volts.items():
        yield f"alter v{terminal} dc={volts!r}"


def _solve(bias: Bias) -> list[str]:
    """The first points of a sweep are not exact, so this repeats the point."""
    return [*(command.lower() for command in set_bias(bias)), f"dc vrepeat 1 {_REPEATS} 1"]
