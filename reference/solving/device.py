"""One instance of a card, and its analyses."""

from collections.abc import Callable, Mapping
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array
from ..base.errors import InputError
from ..cards.card import Card
from ..cards.fitted_range import biases_outside, sizes_of, sizes_outside, voltages_of
from ..language.model import Model
from ..language.values import Value
from ..physics.constants import ZERO_CELSIUS
from . import small_signal
from .biases import Biases, Columns
from .dual import value_of
from .elimination import Rows, entry
from .evaluation import Evaluation, Points
from .first_guess import solver_for
from .results import Admittance, Noise, OperatingPoint

__all__ = ["Device", "bound_biases", "finite"]


class Device:
    """A card with its instance parameters.

    An analysis takes a voltage for each terminal and then `temp` in °C, by position or by name:
    `vd`, `vg`, `vs`, `vb` and `temp` for a MOSFET. The defaults are 0 V and 27 °C; all broadcast.
    `warn` is told when they lie outside what the card was fitted to.
    """

    def __init__(self, card: Card, warn: Callable[[str], None] | None = None) -> None:
        self.card, self._warn = card, warn
        self.model = card.model
        self.parameters = card.values
        at_rest = dict.fromkeys(self.model.terminals, 0.0)
        try:
            self._layout = Points(self.model, self.parameters, 300.0, at_rest).evaluate()
        except InputError as error:
            raise InputError(f"{card.name}: {error}") from None
        outside = sizes_outside(card.fitted, sizes_of(self.model, self.parameters))
        self.advice = [f"{card.name}: {message}" for message in (*self._layout.advice, *outside)]
        self.advice += card.idle_sigmas

    @property
    def conducting(self) -> set[str]:
        """The nodes at which a current can flow."""
        return {node for branch in self._layout.currents for node in (branch.plus, branch.minus)}

    @property
    def output_names(self) -> list[str]:
        """Those of the model's own operating-point outputs."""
        at_rest = dict.fromkeys(self.model.terminals, 0.0)
        network = Points(self.model, self.parameters, 300.0, at_rest).evaluate(complete=True)
        return [output.name for output in network.outputs]

    def __repr__(self) -> str:
        return f"<Device {self.card.name}: {self.model.name} {self.card.type} {self.card.given}>"

    def dc(
        self,
        *voltages: ArrayLike,
        **named: ArrayLike,
    ) -> OperatingPoint:
        """The operating point.

        Args:
            *voltages: Each terminal's in volts, in the model's order, and then the temperature.
            **named: The same by name, such as `vd`, and `temp` in °C. All broadcast against each
                other.

        Returns:
            The currents into the terminals in A, with the conductances in S and capacitances in F.
        """
        biases = self._biases(*bound_biases(self.model, voltages, named))
        solve = solver_for(biases, self._layout)
        terminals, internal = self.model.terminals, self._layout.internal
        scale = self.card.polarity * self.parameters["m"]

        def solved(chunk: Points, count: int, _: slice) -> Columns:
            solution = solve(chunk, count)
            values = (*(scale * solution.currents), *(self.card.polarity * solution.nodes))
            return dict(zip((*terminals, *internal), values, strict=True))

        columns = biases.map(solved)

        def linearise(complete: bool) -> Columns:
            def quantities(chunk: Points, _: int, where: slice) -> Columns:
                nodes = {n: self.card.polarity * np.ravel(columns[n])[where] for n in internal}
                return self._quantities(chunk.at(nodes), complete)

            return biases.map(quantities)

        currents = {terminal: columns[terminal] for terminal in terminals}
        return OperatingPoint(currents, {node: columns[node] for node in internal}, linearise)

    def ac(
        self,
        frequency: ArrayLike,
        *voltages: ArrayLike,
        **named: ArrayLike,
    ) -> Admittance:
        """The admittance matrix, internal nodes included.

        Args:
            frequency: In hertz.
            *voltages: Each terminal's in volts, in the model's order, and then the temperature.
            **named: The same by name, such as `vd`, and `temp` in °C. All broadcast against each
                other.

        Returns:
            The admittances, in S.
        """
        terminals = self.model.terminals

        def admittances(network: Evaluation, rows: Value, _: Value) -> Columns:
            entries = (entry(rows, *pair) + 0j for pair in product(terminals, repeat=2))
            matrices = np.stack(np.broadcast_arrays(*entries), -1)
            return {"y": matrices.reshape(-1, len(terminals), len(terminals))}

        y = self._at_frequency(frequency, *bound_biases(self.model, voltages, named), admittances)[
            "y"
        ]
        return Admittance(terminals, np.broadcast_to(np.asarray(frequency, float), y.shape[:-2]), y)

    def noise(
        self,
        frequency: ArrayLike,
        *voltages: ArrayLike,
        **named: ArrayLike,
    ) -> Noise:
        """The noise current at each terminal.

        Args:
            frequency: In hertz.
            *voltages: Each terminal's in volts, in the model's order, and then the temperature.
            **named: The same by name, such as `vd`, and `temp` in °C. All broadcast against each
                other.

        Returns:
            Its white and flicker parts, in A²/Hz.
        """
        terminals = self.model.terminals

        def densities(network: Evaluation, rows: Value, hertz: Value) -> Columns:
            parts = {t: small_signal.noise_densities(network, rows, t, hertz) for t in terminals}
            return {(t, kind): parts[t][kind] for t in terminals for kind in (0, 1)}

        columns = self._at_frequency(
            frequency, *bound_biases(self.model, voltages, named), densities
        )
        return Noise({t: columns[t, 0] for t in terminals}, {t: columns[t, 1] for t in terminals})

    def design_values(self, *voltages: ArrayLike, **named: ArrayLike) -> dict[str, Array]:
        """What `dc` gives a MOSFET, and its noise, in a third of the evaluations.

        `sth` and `sfl` are the drain's white noise, and its flicker noise at 1 Hz. `igd` and `igs`
        flow from the gate to the drain and to the rest.
        """
        biases = self._biases(*bound_biases(self.model, voltages, named))
        solve, m = solver_for(biases, self._layout), self.parameters["m"]

        def evaluated(chunk: Points, count: int, _: slice) -> Columns:
            solution = solve(chunk, count)
            chunk = chunk.at(dict(zip(self._layout.internal, solution.nodes, strict=True)))
            network = chunk.evaluate(vary=chunk.potentials, complete=True)
            rows = small_signal.terminal_rows(network, small_signal.low_frequency)
            white, flicker = small_signal.noise_densities(network, rows, "d", 1.0)
            currents = dict(zip(("id", "ig"), solution.currents, strict=False))
            to_drain = (b for b in network.currents if (b.plus, b.minus[0]) == ("g", "d"))
            currents["igd"] = sum(value_of(branch.value) for branch in to_drain)
            currents["igs"] = currents["ig"] - currents["igd"]
            found = {name: self.card.polarity * m * value for name, value in currents.items()}
            return found | {"sth": m * white, "sfl": m * flicker, **self._read(network, rows, True)}

        return dict(biases.map(evaluated))

    def _at_frequency(
        self,
        frequency: ArrayLike,
        voltages: tuple[ArrayLike, ...],
        temp: ArrayLike,
        read: Callable[[Evaluation, Value, Value], Columns],
    ) -> Columns:
        hertz = finite("frequency", frequency)
        if np.any(hertz <= 0):
            raise InputError("frequency must be above 0 Hz")
        biases = self._biases(voltages, temp, hertz.shape)
        solve = solver_for(biases, self._layout)

        def analysed(chunk: Points, count: int, where: slice) -> Columns:
            nodes = solve(chunk, count).nodes
            chunk = chunk.at(dict(zip(self._layout.internal, nodes, strict=True)))
            network = chunk.evaluate(vary=chunk.potentials, complete=True)
            chosen = biases.part(hertz, where)
            rows = small_signal.terminal_rows(network, lambda c: 2j * np.pi * chosen * c)
            columns = read(network, rows, chosen)
            return {key: self.parameters["m"] * value for key, value in columns.items()}

        return biases.map(analysed)

    def _quantities(self, points: Points, complete: bool) -> Columns:
        network = points.evaluate(vary=points.potentials, complete=complete)
        rows = small_signal.terminal_rows(network, small_signal.low_frequency)
        return self._read(network, rows, complete)

    def _read(self, network: Evaluation, rows: Rows, complete: bool) -> Columns:
        extensive = {
            name: small_signal.conductance(rows, *pair)
            for name, pair in small_signal.CONDUCTANCES.items()
            if self.model.is_mosfet
        }
        if complete:
            for p, q in product(self.model.terminals, repeat=2):
                if not self.model.is_mosfet:
                    extensive[f"g{p}{q}"] = small_signal.conductance(rows, p, q)
                extensive[f"c{p}{q}"] = small_signal.capacitance(rows, p, q)
            extensive |= {f"q{node}": 0.0 for node in network.potentials}
            for branch in network.charges:
                charge = self.card.polarity * value_of(branch.value)
                extensive[f"q{branch.plus}"] = extensive[f"q{branch.plus}"] + charge
                extensive[f"q{branch.minus}"] = extensive[f"q{branch.minus}"] - charge
        outputs = {output.name: value_of(output.value) for output in network.outputs}
        return {name: self.parameters["m"] * value for name, value in extensive.items()} | outputs

    def _biases(
        self, voltages: tuple[ArrayLike, ...], temp: ArrayLike, also: tuple[int, ...] = ()
    ) -> Biases:
        terminals = self.model.terminals
        arrays = [finite(f"v{t}", v) for t, v in zip(terminals, voltages, strict=True)]
        kelvin = finite("temp", temp) + (ZERO_CELSIUS + self.parameters["dtemp"])
        if np.any(kelvin <= 0):
            raise InputError("temp + dtemp must be above absolute zero; temp is in °C")
        shapes = [array.shape for array in (*arrays, kelvin)]
        try:
            shape = np.broadcast_shapes(also, *shapes)
        except ValueError:
            raise InputError(f"arguments of shapes {[*shapes, also]} do not broadcast") from None

        def compact(array: Array) -> Value:
            return array if np.ndim(array) else float(array)

        # The product is a copy, so results computed on first use ignore changes to the arguments.
        potentials = {
            terminal: compact(self.card.polarity * array)
            for terminal, array in zip(terminals, arrays, strict=True)
        }
        tnom = self.model.declared.get("tnom")
        if self._warn and tnom and np.any(kelvin < tnom.low + ZERO_CELSIUS - 1e-6):
            self._warn(f"{self.card.name}: {self.model.name} means nothing below {tnom.low:g} C")
        if self._warn and self.card.fitted:
            across = voltages_of(self.model, potentials)
            for remark in biases_outside(self.card.fitted, across, kelvin - ZERO_CELSIUS):
                self._warn(f"{self.card.name}: {remark}")
        return Biases(Points(self.model, self.parameters, compact(kelvin), potentials), shape)


def bound_biases(
    model: Model, positional: tuple[ArrayLike, ...], named: Mapping[str, ArrayLike]
) -> tuple[tuple[ArrayLike, ...], ArrayLike]:
    """The voltage of each terminal, and the temperature, from an analysis's arguments."""
    names = [*(f"v{terminal}" for terminal in model.terminals), "temp"]
    given = dict(zip(names, positional, strict=False))
    if len(positional) > len(names) or not set(named) <= set(names) - set(given):
        raise TypeError(f"the biases of {model.name} are {', '.join(names)}, each once")
    given |= named
    return tuple(given.get(name, 0) for name in names[:-1]), given.get("temp", 27)


def finite(name: str, given: ArrayLike) -> Array:
    try:
        array = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or an array of numbers") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds a value that is not finite")
    return array
