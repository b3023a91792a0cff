"""Models with a state whose equation is written as in a paper, with a capacitance of 1."""

import numpy as np
import pytest
from pytest import approx

import mosforge
from mosforge.reference.cards.card import Card
from mosforge.validate.runner import validate
from support import FORMS, ROOT, simulate

MEMRISTOR = ROOT / "docs/example/memristor.py"


def trapping(net, p):
    trap = net.state("trap")
    filled = net.voltage(trap, "s")
    drive = net.voltage("g") - 0.4 - 0.1 * filled
    forward, reverse = (np.logaddexp(0, (drive - net.voltage(t)) / 0.07) ** 2 for t in "sd")
    net.current("d", "s", 1e-6 * (forward - reverse))
    net.charge("g", "s", 1e-15 * net.voltage("g", "s"))
    net.charge("s", trap, -filled)
    net.current(trap, "s", (filled - np.tanh(net.voltage("g", "s"))) / p.tau)


@pytest.mark.slow
@pytest.mark.searching
@pytest.mark.parametrize("is_mosfet", [False, True])
def test_both_forms_keep_their_digits(is_mosfet):
    tau = mosforge.Parameter("tau", 1e-3, "s", 1e-9, 1, "Time of trapping")
    model = mosforge.Model("trap", "Trapping", "nobody", [tau], trapping, supply=1.0)
    report = validate([Card("trap", model) if is_mosfet else mosforge.load_card(MEMRISTOR)])
    assert report.passed, report.as_text()
    assert max(row.worst_error for row in report.rows if row.analysis == "ac") < 2e-8


def test_a_fast_signal_sees_the_resistance_of_the_frozen_state():
    found = mosforge.load(MEMRISTOR).ac(1e12, va=0, vb=0)
    assert found["b", "b"] == approx(2 / 101e3, rel=1e-9)


@pytest.mark.parametrize("form", FORMS)
def test_with_uic_the_state_starts_from_zero_wherever_the_device_is(form, tmp_path):
    mosforge.generate(MEMRISTOR, output=tmp_path)
    deck = f""".include memristor.{form}\nva a 0 2.3\nvb b 0 2\nx1 a b memristor
.ic v(a)=2.3 v(b)=2"""
    vectors = simulate(deck, "tran 10u 2m uic", folder=tmp_path)[0].vectors
    share = 0.5 + 0.5 * np.tanh(0.1 * np.sinh(1) * (1 - np.exp(-vectors["time"] / 1e-3)))
    assert -vectors["va#branch"][3:] == approx((0.3 / (1e5 - 99e3 * share))[3:], rel=2e-3)
