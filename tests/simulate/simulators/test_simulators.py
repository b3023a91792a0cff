"""Each simulator answers the same questions alike, and a further one needs only its folder."""

import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import mosforge
from mosforge.codegen.spice.dialects import other_dialects
from mosforge.codegen.verilog_a.openvaf import compile_module
from mosforge.simulate import simulators
from mosforge.simulate.simulators import choice
from mosforge.simulate.simulators.ngspice.driver import Ngspice
from mosforge.simulate.simulators.process import SimulationError
from mosforge.simulate.simulators.requests import Biases, Placed, Wave
from support import ROOT

# Between 0.55 V and 0.65 V, the node x has no solution.
MODULE = """`include "disciplines.vams"
module lumped(p, n);
    inout p, n; electrical p, n, x;
    (* type="instance" *) parameter real g = 1e-3;
    analog begin
        I(p, n) <+ g*$temperature/300.0*V(p, n) + ddt(1e-9*V(p, n)) + flicker_noise(g*1e-12, 1.0);
        I(x) <+ V(x) - ((abs(V(p, n) - 0.6) < 0.05 && V(x) < 0.5) ? 1.0 : 0.0);
    end
endmodule
"""
VOLTS, TEMPS = np.array([[1.0, 0], [-3, 1], [0.2, 0.1], [2, 0]]), np.array([85, 26.85, 85, -40])
SIEMENS = np.outer([1e-3, 2e-3], (TEMPS + 273.15) / 300)


@pytest.fixture(params=["ngspice", "vacask"])
def bench(request):
    simulator = choice.find_simulator(request.param)
    settings, files = ["g=1e-3", "g=2e-3"], {"m.osdi": compile_module(MODULE, "lumped.va")}
    if simulator.takes_bare_modules:
        text = simulator.module("m.osdi", "lumped", {})
        elements = [simulator.module_instance(each, [0, 1]) for each in settings]
    else:
        text = ".control\npre_osdi m.osdi\n.endc\n.subckt own p n g=1\n.model card lumped\n"
        text += "N1 p n card g={g}\n.ends"
        elements = [simulator.instance("own", each) for each in settings]
    return simulator, Placed(("P", "n"), text, elements, files)


def test_results_come_in_the_order_of_the_biases_and_frequencies(bench):
    (simulator, devices), at = bench, Biases(VOLTS, TEMPS)
    amperes = SIEMENS * (VOLTS @ [1, -1])
    assert simulator.dc(devices, at) == approx(np.stack([amperes, -amperes], -1), rel=1e-9)
    for hertz in np.array([[1e6, 1e3, 1e4], [7e5, 30, 5e3]]):
        y = SIEMENS[..., None] + 2j * np.pi * hertz * 1e-9
        assert simulator.ac(devices, at, hertz) == approx(np.multiply.outer(y, [[1, -1], [-1, 1]]))
        flicker = np.outer([1e-15, 2e-15], 1 / hertz)[:, None].repeat(len(at), 1)
        assert simulator.noise(devices, at, hertz, ["P"])[..., 0] == approx(
            flicker, abs=0, rel=1e-6
        )


def test_the_charge_of_a_ramp(bench):
    """From -0.2 V to 0.2 V by a half cosine, in which the conductance carries no net charge."""
    wave, about = Wave([0.2, 0], [-90, 0], 5e5, 1e-6, 200), Biases.joined([([0, 0], 27)])
    assert bench[0].charge(bench[1], about, wave, "P") == approx([4e-10] * 2, rel=1e-4, abs=0)


def test_a_bias_that_does_not_converge_is_missing_and_the_rest_come_back(bench):
    (simulator, devices), missing = bench, []
    volts = np.linspace(0, 1, 6)
    at = Biases.joined([(np.c_[volts, 0 * volts], 26.85)])
    found = simulator.dc(devices, at, ["P"], missing.append)[0, :, 0]
    assert found == approx(np.where(np.arange(6) == 3, np.nan, 1e-3 * volts), nan_ok=True)
    assert [each.where for each in missing] == ["VP=0.6 Vn=0 T=26.85"]
    assert simulator.title in missing[0].cause
    y = simulator.ac(devices, at, [1, 10], on_missing=missing.append)
    assert np.isnan(y).any((0, 2, 3, 4)).tolist() == [each == 3 for each in range(6)]
    with pytest.raises(SimulationError, match=r"at VP=0\.6 Vn=0 T=26\.85") as refusal:
        simulator.dc(devices, at)
    assert refusal.value.deck.files


def test_many_frequencies_of_a_foreign_device_take_one_run(tmp_path, monkeypatch):
    (tmp_path / "rc.lib").write_text(".subckt rc p n\nr1 p x 1k\nc1 x n 1n\n.ends\n")
    device, runs, run = mosforge.load(f"{tmp_path}/rc.lib:rc"), [], Ngspice.run
    monkeypatch.setattr(Ngspice, "run", lambda *given: runs.append(1) or run(*given))
    hertz = np.geomspace(3, 7e6, 12)[:, None]
    expected = 1 / (1e3 + 1 / (2j * np.pi * hertz * 1e-9)) + np.zeros(2)
    assert device.ac(hertz, [0, 1])["p", "p"] == approx(expected, rel=1e-6)
    assert len(runs) == 1


THIRD = """from mosforge.simulate.simulators.ngspice.analyses import NgspiceSimulator
class SIMULATOR(NgspiceSimulator):
    name, title, purpose = "ltspice", "Third", "is ngspice under another name"
"""


def test_a_third_simulator_needs_only_its_folder(cli, monkeypatch, request):
    Path("third").mkdir()
    Path("third/__init__.py").touch()
    Path("third/analyses.py").write_text(THIRD)
    monkeypatch.setattr(simulators, "__path__", [*simulators.__path__, str(Path.cwd())])
    request.addfinalizer(choice.simulators.cache_clear)
    request.addfinalizer(lambda: sys.modules.pop(f"{simulators.__name__}.third.analyses"))
    choice.simulators.cache_clear()
    assert "is ngspice under another name" in cli("doctor")[1]
    assert "ltspice" in other_dialects()
    diode = ROOT / "docs/example/diode.py"
    status, output, _ = cli("validate", diode, "--dialect", "ltspice", "--form", "subcircuit")
    assert (status, "Third" in output, "NOT in" in output) == (0, True, False)
