"""Each benchmark passes a sound device, and fails one with the flaw that it looks for."""

import json
from dataclasses import replace

import numpy as np
import pytest

import mosforge
from mosforge.simulate.simulators.process import SimulationError
from mosforge.validate.checks.cards import specimen_of, structure_of
from mosforge.validate.checks.differences import STEP_LIMIT, step_ratio
from mosforge.validate.checks.inversion import weak_slope_ratio
from mosforge.validate.checks.matching import DC, matches
from mosforge.validate.checks.peers import peer_specimen
from mosforge.validate.checks.probe import B, D, G, S
from mosforge.validate.checks.reference_probe import ReferenceProbe
from mosforge.validate.checks.suite import BENCHMARKS, check
from support import MODELS, thermal_voltage

UNIFORM = mosforge.load_card("halo").updated({"lhs": 0, "lhd": 0, "vt_centre": 0.4})


def statuses(specimen, *names):
    return [verdict.status for verdict in check(specimen, names).verdicts]


def failed_measures(specimen, name):
    (verdict,) = check(specimen, [name]).verdicts
    return "; ".join(measure.name for measure in verdict.measures if not measure.passed)


class Flawed(ReferenceProbe):
    """A sound device, with its channel current or one capacitance changed."""

    def __init__(self, current=lambda i, v: i, capacitance=None, noise=1, left=None):
        super().__init__(UNIFORM)
        self.current, self.capacitance, self.excess, self.left = current, capacitance, noise, left

    def currents_at(self, volts, temp):
        found = super().currents_at(volts, temp)
        channel = (found[:, D] - found[:, S]) / 2
        return found + np.outer(self.current(channel, volts.T) - channel, [1, 0, -1, 0])

    def admittances(self, sweeps, hertz):
        found = super().admittances(sweeps, hertz)
        for y, sweep in zip(found, sweeps, strict=True):
            if self.capacitance:
                y[:, G, S] += 1j * y[:, G, G].imag.max() * self.capacitance(sweep.volts.T)
        return found

    def noise(self, sweeps, hertz):
        return [self.excess * density for density in super().noise(sweeps, hertz)]

    def loop_charges(self, loop, steps):
        return [self.left] * len(steps) if self.left else super().loop_charges(loop, steps)


def kinked(i, v):
    return i / (1 + 0.1 * np.abs(v[D] - v[S]))


def bumped(i, v):
    return i * (2 + np.tanh((v[G] - 0.9) / 0.05))


FLAWS = [
    ("gummel-symmetry", "step ratio", {"current": kinked}),
    ("gummel-symmetry", "even part", {"current": lambda i, v: i * (1 + 1e-3 * v[D])}),
    ("ac-symmetry", "even part", {"capacitance": lambda v: 1e-3}),
    ("ac-symmetry", "step ratio", {"capacitance": lambda v: v[D] * np.abs(v[D])}),
    ("slope-ratio", "when weak", {"current": lambda i, v: i * (1 + 5 * v[D])}),
    ("tree-top", "crest over", {"current": lambda i, v: i * np.exp(np.minimum(v[G], 0.4))}),
    ("tree-top", "second crest", {"current": bumped}),
    ("harmonic-balance", "harmonic 3", {"current": kinked}),
    ("reciprocity", "Cij", {"capacitance": lambda v: 1e-5}),
    ("charge-conservation", "sums", {"capacitance": lambda v: 1e-6}),
    ("charge-conservation", "loop", {"left": 1e-17}),
    ("zero-bias", "one voltage", {"current": lambda i, v: i + 1e-14 * v[B]}),
    ("zero-bias", "channel current", {"current": lambda i, v: i + 1e-14 * (v[G] - v[B])}),
    ("smoothness", "Id, gm", {"current": lambda i, v: i * (1 + 0.1 * np.abs(v[G] - 1.0003))}),
    ("smoothness", "Cij", {"capacitance": lambda v: 0.05 * (v[G] > -0.5)}),
    ("smoothness", "negative gds", {"current": lambda i, v: i * (1 - 0.01 * v[D])}),
    ("thermal-noise", "Sid", {"noise": 2 / 3}),
    ("thermal-noise", "Sid", {"noise": np.nan}),
    ("series-split", "ratio", {"current": lambda i, v: i * (1 + 1e-5)}),
]


def with_probe(probe):
    sound = specimen_of(UNIFORM, "reference")
    return replace(sound, probe=probe, long=probe, split=(probe, ReferenceProbe(UNIFORM)))


def test_a_sound_device_passes_and_every_benchmark_has_a_flaw_to_find():
    assert statuses(with_probe(Flawed()), *BENCHMARKS) == ["pass"] * 11
    assert {name for name, *_ in FLAWS} == set(BENCHMARKS)


@pytest.mark.parametrize(("name", "figure", "flaw"), FLAWS)
def test_a_flaw_fails_its_benchmark(name, figure, flaw):
    assert figure in failed_measures(with_probe(Flawed(**flaw)), name)


def test_weak_slope_ratio_has_its_closed_form():
    vt = thermal_voltage()
    # With I2/I1 = 1 + exp(-V1/vt), the ratio reduces to this.
    assert weak_slope_ratio(vt) == pytest.approx((2 * np.exp(0.01 / vt) + 1) / 3)
    assert weak_slope_ratio(vt) == pytest.approx(1.315, abs=5e-4)
    op = mosforge.load("halo", lhs=0, lhd=0, vt_centre=0.4, js=0, jsw=0).dc(vd=vt / 2, vg=0)
    assert op.id / (vt / 2) / op.gds == pytest.approx(2 * (np.sqrt(np.e) - 1), abs=1e-3)


@pytest.mark.parametrize("offset", np.linspace(0, 0.01, 7))
def test_step_ratio_finds_the_derivative_that_jumps_wherever_it_falls(offset):
    x = np.linspace(-1, 1, 201)
    assert step_ratio(np.sin(x + offset), 1, 0) == pytest.approx(0.5, abs=0.01)
    assert step_ratio(np.abs(x - offset), 0, 0) == pytest.approx(0.5)
    assert step_ratio(np.abs(x - offset), 1, 1e-12) > STEP_LIMIT


def test_a_steep_end_is_no_jump():
    assert step_ratio(np.linspace(-1, 1, 41) ** 15, 1, 0) <= 0.5


def test_the_match_rule():
    a = np.array([1.0, 1.0, 9e-14, 9e-14, np.nan])
    b = np.array([1.000009, 1.00002, -9e-14, 2e-13, np.nan])
    assert matches(a, b, DC).tolist() == [True, False, True, False, False]


@pytest.mark.parametrize(
    ("model", "settings", "channel", "diffusions"),
    [
        ("halo", {}, False, False),
        ("halo", {"lhd": 0}, True, False),
        ("halo", {"nf": 2}, False, True),
        ("halo", {"nf": 2, "ad": 0, "as": 0, "pd": 0, "ps": 0}, False, False),
        ("halo", {"cgso": 0}, False, True),
        ("gcsoi", {}, True, False),
        ("gcsoi", {"lld": 0}, False, False),
        ("elt", {}, False, True),
        ("rseries", {}, True, False),
        ("rseries", {"rss": 1e-4, "rsd": 1e-4}, False, False),
    ],
)
def test_asymmetry_follows_from_the_structure(model, settings, channel, diffusions):
    card = mosforge.load_card(model).updated(settings)
    structure = structure_of(card)
    assert bool(structure.unequal_channel) == channel
    assert bool(structure.unequal_diffusions) == diffusions
    found = statuses(specimen_of(card, "reference"), "gummel-symmetry", "ac-symmetry")
    assert found == [("pass", "not applicable")[u] for u in (channel, channel or diffusions)]


@pytest.mark.parametrize("model", MODELS)
def test_every_model_passes_or_says_why_not(model, cli):
    status, output, _ = cli("check", model)
    assert status == 0, output


def test_a_simulation_that_breaks_is_a_failure():
    def broken(i, v):
        raise SimulationError("did not converge")

    report = check(with_probe(Flawed(broken)), ["harmonic-balance"])
    assert report.exit_status == 1
    assert "did not converge" in report.as_text()


def test_the_peers_are_told_apart():
    names = ("gummel-symmetry", "harmonic-balance")
    assert statuses(peer_specimen("bsim4"), *names) == ["FAIL", "FAIL"]
    assert statuses(peer_specimen("psp103"), *names) == ["pass", "pass"]


def test_variants_in_ngspice_pass_and_can_fail():
    specimen = specimen_of(mosforge.load_card("rseries").updated({"type": "pmos", "m": 2}))
    assert statuses(specimen, "noFlip_P", "m", "Flip_N") == ["pass", "pass", "not applicable"]
    assert statuses(replace(specimen, unequal_channel=""), "Flip_N") == ["FAIL"]
    assert statuses(specimen, "charge-conservation", "thermal-noise") == ["pass", "pass"]


def test_the_command_writes_a_plot_for_each_test_that_ran(cli, tmp_path):
    only = ("--only", "gummel-symmetry", "harmonic-balance")
    status, out, _ = cli("check", "gcsoi", "--form", "subcircuit", "-o", "p", "--json", "r", *only)
    assert status == 0
    assert "lightly doped at the drain only" in out
    assert [path.name for path in (tmp_path / "p").iterdir()] == ["harmonic-balance.png"]
    results = json.loads((tmp_path / "r").read_text())["results"]
    assert [result["status"] for result in results] == ["not applicable", "pass"]


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("", 2),
        ("halo --peer bsim4", 2),
        ("--peer bsim4 --set l=1u", 2),
        ("halo --form reference --only gummel", 2),
        ("halo --form reference --only m", 2),
        ("--peer bsim4 --only series-split", 1),
    ],
)
def test_exit_status(cli, arguments, status):
    assert cli("check", *arguments.split())[0] == status


def test_a_card_is_checked_at_the_temperatures_that_it_was_fitted_to():
    class WrongWhenHot(ReferenceProbe):
        def currents_at(self, volts, temp):
            return super().currents_at(volts, temp) + 1e-12 * (temp > 250)

    for span, status in (((27.0, 85.0), "pass"), ((27.0, 300.0), "FAIL")):
        specimen = specimen_of(replace(UNIFORM, fitted={"temp": span}), "reference")
        assert statuses(replace(specimen, probe=WrongWhenHot(UNIFORM)), "zero-bias") == [status]
