"""One spelling of a temperature serves every option, and the models say where they end."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import mosforge
from mosforge.codegen.native.coverage import coverage_of
from mosforge.reference.base.units import parse_number, parse_values

CURVE = "Vd,Vg,Id\n" + "".join(f"0.1,{v},{1e-5 * v**3}\n" for v in np.arange(1, 12) / 10)


@pytest.mark.parametrize(
    ("text", "celsius"),
    [("77K", -196.15), ("77 k", -196.15), ("4.2 kelvin", -268.95), ("100mK", -273.05), ("85", 85),
     ("85C", 85), ("-40 °C", -40), ("125degC", 125)],
)  # fmt: skip
def test_spellings(text, celsius):
    assert parse_number(text, "degC") == celsius


def test_a_difference_is_not_shifted():
    assert parse_values("", "250K:300K:25K", "°C") == [-23.15, 1.85, 26.85]
    card = mosforge.load_card("halo", dtemp="0.1K", tnom="300K").with_sigma({"tnom": "2K"})
    assert (card.values["dtemp"], card.values["tnom"], card.deviations["tnom"]) == (0.1, 26.85, 2)
    with pytest.raises(mosforge.InputError, match="Fahrenheit"):
        parse_number("77F", "degC")


def test_every_command_takes_kelvin(cli):
    Path("a.csv").write_text(CURVE)
    assert ",-196.15," in cli("sweep", "halo", "--temp", "77K", "--vd", 1, "--vg", 1)[1]
    assert "-196.15" in cli("read", "a.csv", "--temp", "77K")[1]
    axes = ("--l", "1u", "--vgs", 1, "--vds", 1, "--vsb", 0)
    assert cli("lookup", "halo", "--temp", "350K", *axes, "-o", "t.npz")[0] == 0
    assert np.load("t.npz")["TEMP"] == approx(350)
    card = mosforge.load_card("rseries")
    assert coverage_of(card, {"temp": "250K:400K"}).celsius == (-23.15, 126.85)


def test_a_cryogenic_fit_is_refused_for_its_measurements(cli):
    Path("a.csv").write_text(CURVE)
    status, _, errors = cli("fit", "halo", "a.csv", "--temp", "4.2K")
    assert status == 2 and "a.csv:2: was measured at -268.95 °C" in errors
    assert "means nothing below -200" in cli("sweep", "halo", "--temp", "60K")[2]
