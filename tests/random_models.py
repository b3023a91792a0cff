"""Holding generated forms to NumPy, for a function `currents(x, y, kelvin, p)` of any kind."""

from pytest import approx

import mosforge
from dialect_reader import Subcircuit
from mosforge.codegen.spice.dialects import other_dialects
from mosforge.codegen.spice.dialects.files import plain_subcircuit
from mosforge.reference.cards.card import Card
from mosforge.reference.language.model import Model
from mosforge.reference.language.parameters import Parameter, Values
from mosforge.reference.solving.dual import Dual, slopes_of, value_of
from support import FORMS, TIGHT, simulate

PARAMETERS = [
    Parameter("ka", -1.2345678901234567, "", -9, 9, "Negative, with many digits"),
    Parameter("kb", 0.75, "", -9, 9, "Positive"),
    Parameter("kc", -0.4, "", -9, 9, "On the instance", instance=True),
]
VALUES = Values({"ka": PARAMETERS[0].default, "kb": 0.75, "kc": -0.9})
BIASES = (-1.37, 0.21, 0.93)


def card_of(currents):
    """A card that sends each current to a terminal of its own, and those terminals."""
    outputs = [f"o{index}" for index in range(len(currents(0.3, 0.4, 300.0, VALUES)))]

    def build(net, p):
        values = currents(net.voltage("x", "b"), net.voltage("y", "b"), net.kelvin, p)
        for output, current in zip(outputs, values, strict=True):
            net.current(output, "b", current)

    model = Model("random", "Random", "chance", PARAMETERS, build, ("x", "y", "b", *outputs))
    return Card("random", model), outputs


def assert_dialect_matches(currents, dialect):
    card, outputs = card_of(currents)
    subcircuit = Subcircuit(plain_subcircuit(card, other_dialects()[dialect]), dialect)
    for x in BIASES:
        read, _ = subcircuit.at({"x": x, "y": -0.63, "b": 0.0}, 77, kc=-0.9)
        expected = [float(e) for e in currents(x, -0.63, 350.15, VALUES)]
        assert [read[o] for o in outputs] == approx(expected, rel=1e-9, abs=1e-12), dialect


def assert_ngspice_matches(currents, folder):
    card, outputs = card_of(currents)
    mosforge.generate(card, output=folder)
    meters = "\n".join(f"v{output} {output} 0 0" for output in outputs)
    commands = [c for x in BIASES for c in (f"alter vx dc={x}", "op", "ac lin 1 1 1")]
    for form in FORMS:
        deck = f""".include random.{form}\n{TIGHT}\n.temp 77\nvx x 0 0 ac 1\nvy y 0 -0.63
x1 x y 0 {" ".join(outputs)} random kc=-0.9\n{meters}"""
        replies = simulate(deck, *commands, folder=folder)
        for x, op, ac in zip(BIASES, replies[1::3], replies[2::3], strict=True):
            expected = currents(Dual(x, {"x": 1.0}), -0.63, 350.15, VALUES)
            got = [[-reply.vectors[f"v{o}#branch"][0].real for o in outputs] for reply in (op, ac)]
            values = [float(value_of(e)) for e in expected]
            slopes = [float(slopes_of(e).get("x", 0)) for e in expected]
            assert got[0] == approx(values, rel=1e-9, abs=1e-12), form
            assert got[1] == approx(slopes, rel=1e-8, abs=1e-10), form
