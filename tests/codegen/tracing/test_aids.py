"""Aids for B sources reach the subcircuit, and nothing else."""

import numpy as np
import pytest

import mosforge
from mosforge.codegen.library import pure_subcircuit
from mosforge.codegen.verilog_a.module import verilog_a
from mosforge.reference.language.hints import MAGNITUDE, POSITIVE_NODE, Aid, subcircuit_aids
from support import simulate


@subcircuit_aids(level=MAGNITUDE, divisor=Aid(floor=0.25))
def limited(level):
    divisor = 1 + level
    return np.sqrt(level) / divisor


@subcircuit_aids(power=POSITIVE_NODE._replace(start=3), growth=Aid(on_node=True))
def build(net, p):
    power = np.exp(net.voltage("a", "c"))
    growth = power * power
    net.current("a", "c", limited(growth) + growth)


MODEL = mosforge.Model("aided", "Aided", "nobody", [], build, ("a", "c"))


def test_a_subcircuit_has_the_nodes_magnitudes_and_floors():
    text = pure_subcircuit(mosforge.load_card(MODEL))
    assert "1e6*(pow(exp(0.0625*min(v(a,c), 224)), 16) - 3)" in text
    assert "abs(v(power) + 3)*abs(v(power) + 3)" in text
    assert "max(1 + abs(v(growth)), 0.25)" in text
    assert "sqrt(abs(v(growth)))/divisor() + v(growth)" in text


def test_the_module_has_none():
    equations = verilog_a(MODEL).partition("analog begin")[2]
    # The one magnitude is the root of power*power, which OpenVAF would get wrong.
    assert "abs(power)/" in equations and equations.count("abs(") == 1 and "max(" not in equations


def test_a_misspelt_variable_is_an_error():
    with pytest.raises(NameError, match="limited has no variable 'levle'"):
        subcircuit_aids(levle=MAGNITUDE)(limited)


def test_a_node_that_a_choice_names_exists_whichever_arm_is_taken():
    @subcircuit_aids(square=POSITIVE_NODE)
    def chosen(net, p):
        square = net.voltage("a", "c") ** 2
        net.part("more", lambda: net.current("a", "c", 1e-3 * square), p.k > 0)
        net.current("a", "c", np.where(p.k > 0, 1e-3 * square, 1e-3 * net.voltage("a", "c")))

    switch = mosforge.Parameter("k", 0, "", 0, 1, "Whether it is curved", instance=True)
    card = mosforge.load_card(mosforge.Model("chosen", "", "", [switch], chosen, ("a", "c")))
    deck = f"{pure_subcircuit(card)}\nv1 a 0 2\nx1 a 0 chosen k=0\nv2 b 0 2\nx2 b 0 chosen k=1"
    [op] = simulate(deck, "op")
    assert [op.vectors[f"v{n}#branch"][0] for n in "12"] == pytest.approx([-2e-3, -8e-3], rel=1e-3)
    assert op.vectors["x1.square"][0] == pytest.approx(4, rel=1e-3)
