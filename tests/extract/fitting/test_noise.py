"""Excess noise, and the fit of spectra. The spectra are synthetic: no measured ones are at hand."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import mosforge
from mosforge.extract.readers import read_measurements
from mosforge.reference.cards.card_file import format_card
from support import EPS_OXIDE

KT = 1.380649e-23 * 300.15
SQUARE = mosforge.load_card("halo", lhs=0, lhd=0, vt_centre=0.4)
HERTZ = np.logspace(1, 9, 65)


def square_law_noise(length, vg, kf, ef, khot):
    """Sid and gm in saturation, from the textbook."""
    cox, overdrive = EPS_OXIDE / 8e-9, vg - 0.4
    gm = 0.04 * cox * 10e-6 / length * overdrive
    white = 8 / 3 * KT * gm * (1 + khot * (1e-6 * overdrive / length) ** 2)
    return white + gm**2 * kf / (cox**2 * 10e-6 * length * HERTZ**ef), gm


def write_spectra(kf=2e-27, ef=0.9, khot=0.15, highest=1e9):
    scatter = np.random.default_rng(0)
    Path("lab").mkdir()
    for length, name in ((0.3e-6, "Sid"), (2e-6, "Svg")):
        lines = [f"Vg,Vd,f (Hz),{name}"]
        for vg in (1.0, 1.4):
            sid, gm = square_law_noise(length, vg, kf, ef, khot)
            found = sid / (gm**2 if name == "Svg" else 1) * scatter.lognormal(0, 0.1, HERTZ.size)
            found[6] *= 100  # the mains
            lines += [
                f"{vg},2,{f:g},{s:g}" for f, s in zip(HERTZ, found, strict=True) if f <= highest
            ]
        Path(f"lab/noise_W10u_L{1e6 * length:g}u.csv").write_text("\n".join(lines) + "\n")
    Path("start.toml").write_text(
        format_card(SQUARE.updated({"swcharge": 0, "cgdo": 0, "cfringe": 0}))
    )


def test_excess_noise_follows_the_field_and_vanishes_with_it():
    hot, cold = (mosforge.load(SQUARE, l="0.3u", khot=khot) for khot in (0.2, 0))
    expected = square_law_noise(0.3e-6, 1.4, 0, 1, 0.2)[0][0]
    assert hot.noise(1e3, 2, 1.4).sid == approx(expected, rel=0.03)
    for bias in ((0, 1.4), (2, 0.1)):  # in equilibrium, and in weak inversion
        assert hot.noise(1e3, *bias).sid == approx(cold.noise(1e3, *bias).sid, rel=1e-4, abs=0)


def test_a_fit_recovers_both_terms_and_the_netlists_stop_warning(cli):
    write_spectra()
    status, out, _ = cli(
        "fit", "start.toml", "lab", "-o", "n.toml", "--json", "n.json", "--plot", "n.png"
    )
    assert (status, "VERDICT: GOOD" in out, Path("n.png").exists()) == (0, True, True)
    before, after = (mosforge.load_card(name).values for name in ("start.toml", "n.toml"))
    assert {n: v for n, v in after.items() if v != before[n]} == {
        "kf": approx(2e-27, rel=0.1, abs=0),
        "ef": approx(0.9, abs=0.01),
        "khot": approx(0.15, rel=0.15),
    }
    assert json.loads(Path("n.json").read_text())["noise"]["error"] < 0.15
    mosforge.generate("start.toml", "n.toml", output="out", dialect=["ngspice", "vacask"])
    for ending in ("lib", "sub", "vacask.lib"):
        assert "NO FLICKER NOISE" in Path(f"out/start.{ending}").read_text()
        assert "NO FLICKER NOISE" not in Path(f"out/n.{ending}").read_text()
    assert "POOR" in cli("score", "start.toml", "lab")[1]


@pytest.mark.parametrize(
    ("truth", "kept", "words"),
    [({"highest": 1e3}, "khot", "no excess thermal"), ({"kf": 0}, "kf", "no flicker")],
)
def test_a_term_that_the_spectra_do_not_show_is_not_made_up(cli, truth, kept, words):
    write_spectra(**truth)
    result = mosforge.fit("start.toml", "lab")
    assert result.card.values[kept] == 0
    assert words in " ".join(result.notes)


def test_currents_and_noise_are_fitted_from_one_folder(cli):
    write_spectra()
    gates = np.linspace(0, 2, 41)
    for length in (0.3, 2):
        device, lines = mosforge.load(SQUARE, l=length * 1e-6), ["Vg,Vd,Id"]
        for vd in (0.05, 2):
            lines += [
                f"{g:g},{vd},{i:g}" for g, i in zip(gates, device.dc(vd, gates).id, strict=True)
            ]
        Path(f"lab/dc_W10u_L{length}u.csv").write_text("\n".join(lines) + "\n")
    result = mosforge.fit("rseries", "lab", fix={"tox": "8n", "ef": 0.9})
    assert result.score.overall.on < 0.05
    assert result.card.values["kf"] == approx(2e-27, rel=0.2, abs=0)
    assert "holds noise spectra" in cli("read", "lab")[2]


@pytest.mark.parametrize(
    ("text", "hertz", "density"),
    [
        ("# Vg = 1, Vd = 2\nf,Sid\n10,4e-20\n20,1e-20\n", 10, 4e-20),
        ("Vgs = 1 V\nVds = 2 V\nFrequency (kHz);S_ID (A²/Hz)\n0,5;4e-20\n1;1e-20\n", 500, 4e-20),
        ("Vg Vd Id freq Sid(pA/sqrt(Hz))\n1 2 1e-4 10 200\n1 2 1e-4 20 100\n", 10, 4e-20),
        ("Vg,Vd,f,Svg\nV,V,MHz,nV/√Hz\n1,2,1,20\n1,2,2,10\n", 1e6, 4e-16),
        (
            "Vd = 2\nf,Sid (A^2/Hz) @ Vg=1,Sid @ Vg=2\n10,4e-20,1e-19\n20,1e-20,1e-19\n",
            10,
            4e-20,
        ),
    ],
)
def test_spellings_of_a_spectrum(tmp_path, text, hertz, density):
    (path := tmp_path / "noise.csv").write_text(text)
    first = read_measurements(path, with_spectra=True).spectra[0]
    assert (first.hertz[0], first.density[0]) == approx((hertz, density), rel=1e-12, abs=0)
    assert first.voltages == {"d": 2, "g": 1, "s": 0, "b": 0}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Vg,Vd,Sid\n1,2,1e-20\n", "noise.csv:2: Sid needs a column of frequencies"),
        ('Vg,Vd,f,Sid\n1,2,10,1e-20\n1,2,"1,000",1e-22\n', "noise.csv:3: f: '1,000' may have a"),
        ("f,Sid\n10,1e-20\n", "noise.csv:2: Vd is not stated"),
        ("Vg,Vd,f,Sid\n1,2,10,-200\n", "is it in dB"),
        ("Vg,Vd,f,Svg\n1,2,10,20\n", "too large for a density"),
        ("Vg,Vd,f,Sid (dB)\n1,2,10,-200\n", "the unit of 'Sid (dB)' is not understood"),
        ("Vg,Vd,f,Svg\n1,0,10,1e-12\n", "Svg has no meaning at a Vds of 0"),
        ("Vg,Vd,f,Sid\n-1,-2,10,1e-20\n", "is of pmos, but the card is nmos"),
    ],
)
def test_refusals(cli, text, message):
    Path("noise.csv").write_text(text)
    Path("start.toml").write_text(format_card(SQUARE))
    status, _, errors = cli("fit", "start.toml", "noise.csv")
    assert (status, message in errors) == (2, True), errors
