"""Arithmetic that OpenVAF's simplifier gets wrong, in seeded programs that are rich in it."""

import numpy as np
import pytest
from pytest import approx

from mosforge.codegen.verilog_a import module
from mosforge.codegen.verilog_a.openvaf import compile_module
from mosforge.reference.cards.card import Card
from mosforge.reference.language.model import Model
from mosforge.reference.solving.dual import Dual, slopes_of, value_of
from mosforge.validate.runner import validate
from random_models import BIASES, PARAMETERS, VALUES, card_of
from support import TIGHT, simulate

TEXTS = [module.verilog_a, module.interleaved_verilog_a]
OUTPUTS = 40


def cancelling_program(seed):
    """Sums of quotients, which are then multiplied by what they were divided by."""

    def currents(x, y, kelvin, p):
        rng = np.random.default_rng(seed)

        def pick(*choices):
            return choices[rng.integers(len(choices))]

        def term(m):
            inner = pick(x, y, x - y, x / p.kb - y, x / p.kb)
            value = pick(inner, inner, np.logaddexp(0, inner), np.exp(inner), np.sin(inner), 1.0)
            quotient = pick(value / m, value / m, value * (1 / m), value, np.log(m * m + 1))
            return pick(quotient, quotient, 2 * quotient, m * quotient, quotient / 2)

        def output():
            m = pick(2, 2, 4, 0.5, p.kb, p.kc, x + 3, y, np.sqrt(x + 3))
            total = term(m) + pick(term(m), term(m), term(m) + term(m), 1, 0.5)
            total = pick(total, total, p.ka * total, total * x, np.tanh(total), -total)
            return pick(total * m, m * total, total * m / 3, total * m * p.ka, total * 2) + 0 * x

        return [output() for _ in range(OUTPUTS)]

    return currents


def known_faults(x, y, kelvin, p):
    first, second = np.logaddexp(0, y / p.kb - x) / 2, np.logaddexp(0, y / p.kb - 2 * x) / 2
    return [
        p.ka * (2 * first + second) * 2 / 3,
        p.ka * (x / 2 + np.sin(x) / 2) * 2,
        (x + 3) * (np.log(x + 3) + 1),
        y * (x / y + 1),
        np.tanh(x / 4),
        np.sqrt(x * x),
        np.sqrt(x**2),
        (x**2) ** 0.5,
        np.arctan(np.tan(3 * x)),
    ]


def wrong_outputs(currents, text_of, folder):
    card, outputs = card_of(currents)
    (folder / "m.osdi").write_bytes(compile_module(text_of(card.model), "random.va"))
    meters = "\n".join(f"v{output} {output} 0 0" for output in outputs)
    deck = f""".control\npre_osdi m.osdi\n.endc\n.model m mosforge_random\n{TIGHT}\n.temp 77
vx x 0 0 ac 1\nvy y 0 -0.63 ac 1 90\nn1 x y 0 {" ".join(outputs)} m kc=-0.9\n{meters}"""
    commands = [c for x in BIASES for c in (f"alter vx dc={x}", "op", "ac lin 1 1 1")]
    replies, wrong = simulate(deck, *commands, folder=folder), set()
    for x, op, ac in zip(BIASES, replies[1::3], replies[2::3], strict=True):
        expected = currents(Dual(x, {"x": 1.0}), Dual(-0.63, {"y": 1.0}), 350.15, VALUES)
        for output, each in zip(outputs, expected, strict=True):
            slope = slopes_of(each).get("x", 0) + 1j * slopes_of(each).get("y", 0)
            got = [-reply.vectors[f"v{output}#branch"][0] for reply in (op, ac)]
            if got != approx([value_of(each), slope], rel=1e-8, abs=1e-10):
                wrong.add(output)
    return wrong


@pytest.mark.parametrize("text_of", TEXTS)
def test_the_known_faults_are_avoided(text_of, tmp_path):
    assert wrong_outputs(known_faults, text_of, tmp_path) == set()


@pytest.mark.parametrize("text_of", TEXTS)
@pytest.mark.parametrize("seed", [1, 8, 13, 14])
def test_cancelling_programs_have_numpys_values_and_derivatives(seed, text_of, tmp_path):
    assert wrong_outputs(cancelling_program(seed), text_of, tmp_path) == set()


def test_these_programs_do_meet_the_fault(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "fragile_sums", lambda *_, **__: set())
    assert wrong_outputs(cancelling_program(0), module.verilog_a, tmp_path)
    assert {"o2", "o3"} <= wrong_outputs(known_faults, module.verilog_a, tmp_path)


def test_validate_names_the_compiler(monkeypatch):
    def build(net, p):
        volts = net.voltage("x") + 3
        net.current("x", "b", volts * (np.log(volts) + 1))

    monkeypatch.setattr(module, "fragile_sums", lambda *_, **__: set())
    model = Model("tiny", "Tiny", "nobody", PARAMETERS, build, ("x", "b"), supply=1)
    report = validate([Card("tiny", model)], forms="verilog-a")
    assert not report.passed and "the likely cause is the compiler" in report.as_text()
