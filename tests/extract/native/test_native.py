"""The form of built-in transistors: fitted in ngspice, then run as a user would run it."""

import fcntl
import re
import shutil
import warnings
from dataclasses import replace

import numpy as np
import pytest

import mosforge
from benchmarks.oscillator import Inverter, find_period
from mosforge.codegen.native.coverage import coverage_of
from mosforge.codegen.native.files import stated_errors
from mosforge.codegen.spice.dialects.ltspice import Ltspice
from mosforge.extract.native import errors as native_errors
from mosforge.extract.native.rig import ACCURACY
from mosforge.reference.cards.card_file import format_card
from mosforge.simulate.simulators.choice import find_simulator
from mosforge.simulate.simulators.process import SimulationError
from mosforge.simulate.simulators.requests import Biases, Placed
from mosforge.validate.native import job as native
from mosforge.validate.native.job import NativeJob, run_native_job
from support import ROOT, TIGHT, bias_deck, drain_current, simulate

pytestmark = pytest.mark.slow  # nearly all wait for a fit
DIALECTS = ("ngspice", "vacask", "ltspice", "hspice", "xyce", "spectre")
RANGE = ("l=0.13u:0.2u", "w=1u:30u")
# The manual's bounds: on-current, subthreshold, capacitance and noise.
FITTED_BOUNDS, BOUNDS = (0.025, 0.06, 0.04, 0.25), (0.05, 0.10, 0.04, 0.25)
SG13G2 = ROOT / "netlists/cards/sg13g2_nmos.toml"


@pytest.fixture(scope="session")
def folder(tmp_path_factory, pytestconfig):
    """`nch`, which has a corner, and `pch`, with their cards, in every dialect."""
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if hasattr(pytestconfig, "workerinput") else own) / "native"
    nch = replace(mosforge.load_card(SG13G2), name="nch")
    cards = nch.with_corner("slow", {"vt_halo": 0.33}), replace(nch.mirrored(), name="pch")
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "pch.toml").exists():
            ranges = dict(each.split("=") for each in RANGE)
            mosforge.generate(*cards, output=folder, dialect=DIALECTS, native=True, ranges=ranges)
            for card in cards:
                (folder / f"{card.name}.toml").write_text(format_card(card))
    return folder


def elements(text):
    """The first letter of each element, but for those that only stop the simulator."""
    return sorted(re.findall(r"^(?!Drefuse)([A-Za-z])", text, re.M))


def is_within(outcome, bounds):
    errors = [each.worst for each in outcome.comparisons.values()]
    return len(errors) == 4 and bool(np.all(np.array(errors) <= bounds))


def current(folder, instance, name="nch.native.sub", vd=1.0, vg=0.8):
    [reply] = simulate(bias_deck(folder / name, instance, vd, vg), "op")
    return drain_current(reply)[0]


@pytest.mark.parametrize(
    ("source", "settings", "expected"),
    [
        ("halo", {}, "MM"),
        ("halo", {"l": 1.5e-6, "lhd": 0}, "CMM"),
        ("gcsoi", {}, "CCCMM"),
        ("elt", {"l": 8e-6}, "M"),
        ("rseries", {"l": 1.5e-6}, "MMRR"),
        ("rsce", {}, "M"),
        (ROOT / "docs/example/small_mosfet.py", {}, "M"),
    ],
)
def test_every_model_is_within_the_bound(source, settings, expected, tmp_path):
    card = mosforge.load_card(source, **settings)
    ranges = {n: card.values[n] for n in ("l", "w", "api", "lld") if n in card.values}
    mosforge.generate(card, output=tmp_path, native=True, ranges=ranges)
    text = (tmp_path / f"{card.name}.native.sub").read_text()
    measured = run_native_job(NativeJob(card, text, card.name, "")).comparisons
    errors = [each.worst for each in measured.values()]
    assert errors and np.all(np.array(errors) <= BOUNDS[: len(errors)])
    assert list(stated_errors(text).values()) == pytest.approx(errors, rel=0.06)  # two digits
    assert "".join(elements(text)) == expected
    exact = (tmp_path / f"{card.name}.lib").read_text()
    first_line = re.compile(r"^\.subckt.*(?:\n\+.*)*", re.M)
    assert len({tuple(re.split(r"[\s+]+", first_line.search(t)[0])) for t in (text, exact)}) == 1


@pytest.mark.parametrize("mode", ["lt", "hs", "ps", "ltpsa"])
def test_it_runs_in_the_compatibility_modes(folder, mode, monkeypatch):
    monkeypatch.setattr(native, "_SIZES", 2)
    card, text = mosforge.load_card(folder / "pch.toml"), (folder / "pch.native.sub").read_text()
    assert is_within(run_native_job(NativeJob(card, text, "pch", "", mode=mode)), FITTED_BOUNDS)


@pytest.mark.parametrize("dialect", ["vacask", "ltspice", "hspice"])
def test_dialects_are_within_the_bound(folder, dialect, cli, monkeypatch):
    monkeypatch.setattr(native, "_SIZES", 3)
    status, out, _ = cli("validate", "--netlists", folder, "--form", "native", "--dialect", dialect)
    assert (status, out.count(f"{dialect}-native")) == (0, 8), out


def test_a_dialect_that_cannot_run_is_no_pass(folder, cli):
    status, out, _ = cli("validate", "--netlists", folder, "--form=native", "--dialect=spectre")
    assert status == 2 and "it needs Spectre" in out


def test_xyce_and_ngspice_files_give_one_current(folder, tmp_path):
    text = Ltspice.for_ngspice((folder / "nch.native.xyce.sub").read_text())  # for its if()
    (tmp_path / "xyce.sub").write_text(text)
    expected = current(folder, "nch l=0.16u")
    assert current(tmp_path, "nch l=0.16u", "xyce.sub") == pytest.approx(expected, 1e-6)


def test_flicker_noise_has_the_level_and_the_slope_of_the_reference(tmp_path):
    card = mosforge.load_card("elt", kf=1e-25, ef=1.1)
    ranges = {name: card.values[name] for name in ("l", "api")}
    with warnings.catch_warnings(action="ignore"):  # over all biases, it can miss the bound
        mosforge.generate(card, output=tmp_path, native=True, ranges=ranges)
    deck = bias_deck(tmp_path / "elt.native.sub", "elt", 1.0, 0.8).replace(TIGHT, "h1 out 0 vd 1")
    [reply] = simulate(deck, "noise v(out) vg dec 1 1 100")
    expected = mosforge.load(card).noise([1, 10, 100], 1.0, 0.8).flicker["d"]
    ratios = reply.vectors["onoise_spectrum"].real ** 2 / expected
    assert ratios == pytest.approx(ratios[0], rel=0.01)
    error = abs(ratios[0] - 1)
    assert error <= stated_errors((tmp_path / "elt.native.sub").read_text())["noise"]
    if error > 0.25:
        pytest.xfail(f"flicker noise is off by {error:.0%}, a limit that docs/native.md states")


@pytest.mark.parametrize(
    ("setting", "word"),
    [
        ("l=0.12u", "needs_l_to_be"),
        ("l=0.21u", "needs_l_to_be"),
        ("w=31u", "needs_w_over_nf"),
        ("w=10u nf=20", "needs_w_over_nf"),
        ("dtemp=10", "needs_dtemp_to_be_0"),
        ("nf=1.5", "nf_is_out_of_range"),
        ("m=-1", "m_is_out_of_range"),
    ],
)
def test_what_it_cannot_honour_stops_the_simulator(folder, setting, word):
    deck = bias_deck(folder / "nch.native.sub", f"nch {setting}")
    loaded, solved = simulate(deck, "op", strict=False)
    assert word in loaded.log and not solved.vectors.get("vd#branch", np.empty(0)).size
    if not setting.startswith("m="):
        with pytest.raises(SimulationError):
            current(folder, f"nch {setting}", "nch.native.hspice.sub")


def test_vacask_stops_outside_the_range(folder):
    def run(setting):
        text = (folder / "nch.native.vacask.sub").read_text()
        vacask = find_simulator("vacask")
        placed = Placed(tuple("dgsb"), text, [vacask.instance("nch", setting)], {}, ACCURACY)
        return vacask.dc(placed, Biases.joined([([1, 0.8, 0, 0], 27)]))[0, 0, 0]

    assert run("l=0.2u") == pytest.approx(current(folder, "nch l=0.2u"), rel=1e-3)
    for setting in ("l=0.21u", "dtemp=10"):
        with pytest.raises(SimulationError):
            run(setting)


def test_it_is_continuous_from_end_to_end_of_the_range(folder):
    lengths = np.geomspace(0.13e-6, 0.2e-6, 120)
    lines = [f"v{i} d d{i} 0\nx{i} d{i} g 0 0 nch l={l}" for i, l in enumerate(lengths)]
    deck = "\n".join([f".include {folder}/nch.native.sub", "vd d 0 1", "vg g 0 0.6", *lines])
    [reply] = simulate(deck, "op")
    logs = np.log([reply.vectors[f"v{i}#branch"][0] for i in range(len(lengths))])
    assert np.abs(np.diff(logs)).max() < 0.01


def test_junctions_are_the_references(folder):
    device = mosforge.load(folder / "nch.toml", ad=2e-11, pd=3e-5)
    deck = bias_deck(folder / "nch.native.sub", "nch ad=20p pd=30u", 0.6, -0.3, 0)
    [reply] = simulate(
        deck.replace("ac 1", "").replace("dc 0.6", "dc 0.6 ac 1"), "ac lin 1 1e6 1e6"
    )
    farads = reply.vectors["vb#branch"][0].imag / (2e6 * np.pi)
    assert farads == pytest.approx(device.ac(1e6, 0.6, -0.3).c("b", "d"), rel=0.02, abs=0)
    forward = current(folder, "nch ad=20p pd=30u as=0 ps=0", vd=-0.6, vg=-1.5)
    assert forward == pytest.approx(device.dc(-0.6, -1.5).id, rel=0.02)


def test_a_corner_is_a_section(folder):
    deck = bias_deck("FILE", "nch", 1.0, 0.6)
    section = f".lib {folder}/nch.native.sub.corners slow"
    [reply] = simulate(deck.replace('.include "FILE"', section), "op")
    slow, nominal = (
        mosforge.load(folder / "nch.toml", corner=c).dc(1, 0.6) for c in ("slow", None)
    )
    assert slow.id < 0.85 * nominal.id
    assert drain_current(reply)[0] == pytest.approx(slow.id, rel=0.04)


def test_ring_period_is_that_of_the_module(folder, tmp_path):
    def period(ending):
        includes = "\n".join(f".include {folder}/{name}.{ending}" for name in ("nch", "pch"))
        return find_period(
            Inverter(includes, "x", "nch w=2u l=0.15u", "pch w=4u l=0.15u"), tmp_path, 7
        )

    assert period("native.sub") == pytest.approx(period("lib"), rel=0.04, abs=0)


@pytest.mark.parametrize("amperes", [2e-6, 3e-5, 3e-4])
def test_gain_is_that_of_the_module(folder, amperes):
    def decibels(ending):
        deck = f""".include {folder}/nch.{ending}
        i1 0 out {amperes}\nx1 out g 0 0 nch w=10u l=0.17u\nvin in 0 0 ac 1\nc1 in g 1
        vlow out low 0.2\nr1 low g 1e12"""
        [reply] = simulate(re.sub(r"\n +", "\n", deck), "ac lin 1 1k 1k")
        return 20 * np.log10(abs(reply.vectors["out"][0]))

    assert decibels("native.sub") == pytest.approx(decibels("lib"), abs=2)


class TestCheck:
    @pytest.fixture
    def check(self, folder, cli, tmp_path, monkeypatch):
        monkeypatch.setattr(native, "_SIZES", 2)
        for name in ("pch.toml", "pch.sub", "pch.lib", "halo.va", "pch.native.sub"):
            shutil.copy(folder / name, tmp_path)

        def run(*options, edit=("", "")):
            path = tmp_path / "pch.native.sub"
            path.write_text(path.read_text().replace(*edit))
            return cli("generate", "pch.toml", "-o", ".", "--check", "--leftovers", *options)[:2]

        return run

    def test_other_last_digits_are_current(self, check):
        assert check("--native", "--range", *RANGE, edit=("ndep=3e17", "ndep=3.0001e17"))[0] == 0

    def test_a_wrong_value_is_stale_and_fails_validation(self, check, cli):
        status, out = check(edit=("toxe=2.6699e-9", "toxe=3.2e-9"))
        assert status == 1 and re.search(r"pch.native.sub: is stale.*on-current error is", out)
        status, out, _ = cli("validate", "--netlists", ".", "--form", "native")
        assert status == 1 and "but the bound is 0.025" in out

    def test_another_card_is_stale(self, check):
        assert "pch.native.sub: is stale: it was generated from" in check("--set", "u0=0.0502")[1]

    def test_another_range_is_stale(self, check):
        assert "its range is l=1.3e-7:2e-7" in check("--native", "--range", "l=0.13u:1u")[1]

    def test_a_missing_file_is_stale_if_asked_for(self, check, tmp_path, cli):
        (tmp_path / "pch.native.sub").unlink()
        status, out, _ = cli("generate", "pch.toml", "-o", ".", "--check", "--native")
        assert status == 1 and "pch.native.sub: is missing" in out


def test_a_second_run_fits_nothing(folder, cli):
    status, _, err = cli(
        "generate", folder / "pch.toml", "--native", "--range", *RANGE, "--no-osdi"
    )
    assert status == 0 and "fitted" not in err


def test_a_missed_bound_is_told(cli, monkeypatch, tmp_path):
    monkeypatch.setitem(native_errors._BOUNDS, "on-current", 1e-4)
    status, _, err = cli("generate", "elt", "--native", "--range", "l=0.3u", "api=1u", "--no-osdi")
    assert status == 0 and "fitted 1 transistor at l=3e-07" in err
    assert re.search(r"on-current error is 0\.0\d+ at api=1e-06 .* times the bound of 0.0001", err)
    assert "BEYOND the bound" in (tmp_path / "out/elt.native.sub").read_text()


def test_symbols_can_include_it(cli, tmp_path):
    cli("symbols", "halo", "--form", "native")
    assert "out/halo.native.sub" in (tmp_path / "out/halo.kicad_sym").read_text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([ROOT / "docs/example/diode.py", "--native"], "needs the terminals d g s b"),
        (["halo", "--range", "l=1u:2u"], "only with --native"),
        (["halo", "--native", "--range", "l=2u:1u"], "the least value comes first"),
        (["halo", "--native", "--range", "l=1u:x"], "--range l"),
        (["halo", "--native", "--range", "len=1u:2u"], "len"),
        (["halo", "--native", "--range", "tox=1n:2n"], "only a size of an instance"),
        (["halo", "--native", "--range", "1u:2u"], "NAME=LEAST:GREATEST"),
        (["halo", "--set", "dl=30n", "--native", "--range", "l=20n:1u"], "narrow the --range"),
    ],
)
def test_refusals(cli, tmp_path, arguments, cause):
    status, _, err = cli("generate", *arguments)
    assert status == 2 and cause in err and not (tmp_path / "out").exists()


def test_the_default_range_holds_the_sizes_that_a_card_was_fitted_to():
    sizes = coverage_of(mosforge.load_card(SG13G2)).sizes
    assert sizes["l"][0] <= 0.13e-6 and sizes["l"][1] >= 10e-6
    assert sizes["w/nf"][0] < 10e-6 < sizes["w/nf"][1]
