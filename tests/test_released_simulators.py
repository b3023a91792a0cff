"""The classes that ran a simulator in 0.1.0 still do, by their old paths."""

import numpy as np
import pytest
from pytest import approx

import mosforge
from mosforge.reference.cards.card import Card
from mosforge.simulate.benches.ngspice_bench import NgspiceBench
from mosforge.simulate.benches.plan import plan_for
from mosforge.simulate.benches.scattered import Scattered, Spots
from mosforge.simulate.benches.scattered_vacask import ScatteredVacask
from mosforge.simulate.benches.vacask_bench import VacaskBench
from mosforge.simulate.drivers import ngspice, vacask
from mosforge.simulate.foreign.model import foreign_of
from mosforge.simulate.foreign.runs import NgspiceRuns, VacaskRuns
from mosforge.validate.checks.ngspice_probe import NgspiceProbe
from mosforge.validate.checks.probe import gate_sweep
from mosforge.validate.compare import compare
from support import ROOT

MODEL = ".model square nmos level=1 vto=0.5 kp=1e-4"
SPOTS = [Spots(np.array([[2.0, 2.0], [1.5, 2.5], [0, 0], [0, 0]]), 27)]


def test_the_benches(tmp_path):
    card = mosforge.load_card(ROOT / "docs/example/diode.py")
    mosforge.generate(card, output=tmp_path, dialect=["ngspice", "vacask"])
    plan = plan_for(card)
    for bench in (
        NgspiceBench(plan, tmp_path, 60, ngspice.find_ngspice(), "diode.sub", apart=True),
        VacaskBench(plan, tmp_path, 60, vacask.find_vacask(), include="diode.vacask.lib"),
        VacaskBench(plan, tmp_path, 60, vacask.find_vacask(), "diode.osdi", {}),
    ):
        found = compare(plan, bench.measure())["dc"]
        assert found.points > 100 and found.worst < 1e-6


def test_scattered_biases_and_the_probe():
    devices = [lambda tag, nodes: f"m{tag} {' '.join(nodes)} square w=1u l=1u"]
    found = Scattered(ngspice.find_ngspice(), MODEL, devices).currents(SPOTS)
    assert found[0] == approx([5e-5, 2e-4], rel=1e-5)
    probe = NgspiceProbe(ngspice.find_ngspice(), MODEL, "m1 d g s b square w=1u l=1u")
    assert probe.currents([gate_sweep(1.5, 2.5, 2, d=2)])[0][:, 0] == approx([5e-5, 2e-4], rel=1e-5)
    resistor = 'load "resistor.osdi"\nmodel own resistor\n'
    rig = ScatteredVacask(vacask.find_vacask(), resistor, lambda *_: "r1 (d s) own r=1e3")
    assert rig.currents(SPOTS)[0] == approx([2e-3, 2e-3])


@pytest.mark.parametrize("kind", [NgspiceRuns, VacaskRuns])
def test_runs_of_a_foreign_module(kind, tmp_path):
    (tmp_path / "g.va").write_text(
        '`include "disciplines.vams"\nmodule g(p, n); inout p, n; electrical p, n;\n'
        "analog I(p, n) <+ 2e-3*V(p, n) + white_noise(1e-20); endmodule\n"
    )
    card = mosforge.load_foreign(f"{tmp_path}/g.va:g")
    assert isinstance(card, Card)
    runs = kind(foreign_of(card), card, np.array([[1.0, 0.5]]), np.array([27.0]))
    assert runs.currents() == approx(np.array([[1e-3, -1e-3]]))
    assert runs.admittances(1e3)[0, 0] == approx([2e-3, -2e-3])
    assert runs.noise([1.0, 10.0])[0] == approx([1e-20] * 2, abs=0, rel=1e-6)
