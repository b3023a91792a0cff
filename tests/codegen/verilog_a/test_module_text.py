"""The module as its reviewer reads it, and the second text that only the compiler reads."""

import re
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import mosforge
from mosforge.codegen.verilog_a.module import interleaved_verilog_a, verilog_a
from mosforge.codegen.verilog_a.openvaf import compile_module
from mosforge.reference.language.hints import Block, analog_function, macro
from mosforge.reference.physics.smoothing import smooth_positive
from mosforge.validate import validate
from support import MODELS, ROOT, TIGHT, bias_deck, drain_current, simulate

PARAMETERS = [
    mosforge.Parameter("ka", 1.7, "", 0.1, 9, "A factor"),
    mosforge.Parameter("kb", 0.3, "", 0, 9, "Another", instance=True),
]


@cache
def text_of(model):
    return verilog_a(mosforge.load_card(model).model)


def two_terminal(build):
    return mosforge.Model("toy", "Toy", "nobody", PARAMETERS, build, ("a", "c"), supply=1.0)


def interface(text):
    ports = re.findall(r"^module .*?;", text, re.M)
    return ports + re.findall(r"\bparameter \w+ .*;|(?<=\*\) )real \w+;", text)


@pytest.mark.parametrize("model", MODELS)
def test_it_is_short_and_repeats_no_comment_and_numbers_no_name(model):
    text = text_of(model)
    assert text.count("\n") < 1200
    comments = Counter(re.findall(r"(?://|/\*) (.*?)(?: \*/.*)?$", text, re.M))
    assert [comment for comment, count in comments.items() if count > 1] == []
    assert re.findall(r"\b\w+_\d+(?:_\w+)?\b", re.sub(r"//.*", "", text)) == []


@pytest.mark.parametrize("model", MODELS)
def test_the_released_ports_parameters_and_outputs_are_in_both_texts(model):
    released = (ROOT / f"tests/data/released/modules/{model}.txt").read_text().splitlines()
    fast = interleaved_verilog_a(mosforge.load_card(model).model)
    assert set(released) <= set(interface(text_of(model))) == set(interface(fast))


def test_halo_follows_its_physics_and_states_a_section_once():
    text = text_of("halo")
    blocks = [name for name in re.findall(r"begin : (\w+)", text) if "initialise" not in name]
    physics = ["channel", "charges", "junctions", "overlaps", "noise", "contribute"]
    assert [name for name in blocks if name in physics] == physics
    assert len(re.findall(r"\blong_channel = ", text)) == 1
    assert len(re.findall(r"`SECTION_CURRENT\(", text)) == 3
    assert "<+" not in text.partition("begin : contribute")[0]


@pytest.mark.slow
def test_an_edit_reaches_the_circuit_and_the_check(cli):
    def current():
        deck = bias_deck(Path("out/rseries.lib").absolute(), "rseries", vd=0.05, vg=2)
        return drain_current(simulate(deck, "op")[0])[0]

    cli("generate", "rseries")
    before, path = current(), Path("out/rseries.va")
    path.write_text(path.read_text().replace("type*mult*i_channel", "2.0*type*mult*i_channel"))
    options = ("validate", "--netlists", "out", "--form", "verilog-a")
    status, output, _ = cli(*options)
    assert (status, "is stale" in output, "but the reference is" in output) == (1, True, True)
    status, output, _ = cli(*options, "--rebuild")
    assert (status, "is stale" in output) == (1, False)
    assert current() == approx(2 * before, rel=1e-6)


def test_either_text_may_be_the_stored_module_and_both_are_validated(tmp_path):
    card = mosforge.load_card("elt")
    mosforge.generate(card, output=tmp_path)
    stored = (tmp_path / "elt.osdi").read_bytes()
    assert stored == compile_module(interleaved_verilog_a(card.model), "elt.va")
    (tmp_path / "elt.osdi").write_bytes(compile_module(text_of("elt"), "elt.va"))
    report = validate(card, netlists=tmp_path, forms="verilog-a")
    assert report.passed, report.as_text()
    assert {"nmos", "nmos, .va as written"} <= {outcome.variant for outcome in report.outcomes}


@pytest.mark.slow
def test_a_fault_in_a_macro_alone_fails(monkeypatch):
    from mosforge.codegen.verilog_a import definitions

    in_macro = definitions._in_macro
    faulty = lambda lines: [line.replace("/6.0", "/6.001") for line in in_macro(lines)]  # noqa: E731
    monkeypatch.setattr(definitions, "_in_macro", faulty)
    failed = [row for row in validate("gcsoi", forms="verilog-a").rows if row.status == "FAIL"]
    assert failed and all("as written" in row.worst_at for row in failed)


@analog_function
def cubic(x, share):
    """A line with a cubic term."""
    return x + share * x**3


@macro("leg")
def leg(v, p, steepness, offset=0.0):
    """One leg, with a fixed result, a condition and a varying one."""
    fixed = np.sqrt(steepness + p.ka)
    lifted = smooth_positive(v - offset, 0.1)
    current = 1e-3 * np.where(steepness > 1, cubic(lifted, steepness), lifted * fixed)
    return current, fixed, steepness > 1


def legs(net, p):
    v = net.voltage("a", "c")
    for label, (steepness, offset) in {"x": (p.kb, 0), "y": (p.ka, p.kb), "z": (2, 0.2)}.items():

        @Block("legs", "The legs")
        def add(steepness=steepness, offset=offset):
            current, fixed, is_steep = leg(v, p, steepness, offset)
            net.require(fixed > 0, "a leg must be real")
            net.current("a", "c", np.where(is_steep, current, 2 * current))

        net.part(label, add)


def shaped_by_a_call(net, p):
    v = net.voltage("a", "c")
    net.current("a", "c", 1e-3 * v)
    margin = smooth_positive(p.ka - p.kb, 0.1)
    net.part("", lambda: net.charge("a", "c", 1e-12 * v * margin), margin > 1)


def compound_arguments(net, p):
    """Pasted without brackets, a sum would be multiplied in part, and a product divided."""

    @macro("share")
    def share(v, above, below):
        scaled = 1e-3 * above * v / below
        return scaled + np.tanh(scaled)

    v = net.voltage("a", "c")
    net.current("a", "c", share(v, p.ka + p.kb, p.ka * p.kb))
    net.current("a", "c", share(v * v, p.ka - p.kb, 2 * p.ka))


def adds_within_a_macro(net, p):
    @macro("branch")
    def branch(v, gain):
        net.current("a", "c", gain * np.tanh(v))

    branch(net.voltage("a", "c"), 1e-3 * p.ka)
    branch(2 * net.voltage("a", "c"), 1e-3 * p.kb)


@pytest.mark.parametrize("build", [legs, shaped_by_a_call, compound_arguments, adds_within_a_macro])
def test_a_users_macros_and_functions_equal_the_reference(build):
    model = two_terminal(build)
    assert ("`LEG(" in verilog_a(model)) == (build is legs)
    assert ("`SHARE(" in verilog_a(model)) == (build is compound_arguments)
    report = validate(model, forms="verilog-a")
    assert report.passed, report.as_text()


CANCELLING = {
    "a half": (lambda v, p: 2 * (np.exp(v) / 2 + p.kb), np.exp(0.5)),
    "two halves": (lambda v, p: (np.exp(v) / 2 + 0.5 * v) * 2, np.exp(0.5) + 1),
    "a parameter": (lambda v, p: p.ka * (p.kb + v / p.ka + 1), 1),
    "a logarithm": (lambda v, p: (v + p.ka) * (np.log(v + p.ka) + p.kb), np.log(2.2) + 1.3),
}


@pytest.mark.parametrize("write", [verilog_a, interleaved_verilog_a])
@pytest.mark.parametrize("case", CANCELLING)
def test_openvaf_keeps_the_slope_of_a_sum_whose_factor_cancels(case, write, tmp_path):
    current, slope = CANCELLING[case]
    model = two_terminal(lambda net, p: net.current("a", "c", current(net.voltage("a", "c"), p)))
    (tmp_path / "toy.osdi").write_bytes(compile_module(write(model), "toy.va"))
    deck = f".control\npre_osdi toy.osdi\n.endc\n{TIGHT}\n.model toy mosforge_toy\n"
    [ac] = simulate(deck + "vd a 0 0.5 ac 1\nn1 a 0 toy", "ac lin 1 1 1", folder=tmp_path)
    assert drain_current(ac)[0].real == approx(slope, rel=1e-9)
