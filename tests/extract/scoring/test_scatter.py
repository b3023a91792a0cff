"""The sigma that a fit offers from the repeats of a size."""

import re
from pathlib import Path

import numpy as np
from pytest import approx

import mosforge


def test_repeats_are_offered_as_process_and_as_mismatch_with_their_confidence(cli):
    shifts = np.array([-12, -6, -3, 0, 0, 3, 6, 12]) * 1e-3
    gates, lines = np.linspace(0, 2, 41), ["repeat,W,L,Vg,Vd,Id"]
    for index, shift in enumerate(shifts):
        device = mosforge.load("rseries", w="4u", l="1u", vt0=0.7 + shift)
        for vd in (0.05, 2):
            currents = zip(gates, device.dc(vd, gates).id, strict=True)
            lines += [f"die{index},4e-6,1e-6,{vg:g},{vd},{amperes:g}" for vg, amperes in currents]
    Path("dies.csv").write_text("\n".join(lines) + "\n")
    status, out, _ = cli("fit", "rseries", "dies.csv", "--keep-all", "-q")
    words = " ".join(out.split())
    assert (status, "CANNOT TELL PROCESS FROM MISMATCH" in words) == (0, True)
    # From a table of chi-squared for 7 degrees of freedom: 16.01 and 1.690.
    assert "7 degrees of freedom: with 95 % confidence, the true one is 0.66 to 2.04" in words
    offered = re.findall(r"^  (?:\[(?:sigma|mismatch)\]|\w+ = .*)$", out, re.M)
    Path("fitted.toml").write_text("\n".join([Path("fitted.toml").read_text(), *offered]))
    card, sigma = mosforge.load_card("fitted.toml"), shifts.std(ddof=1)
    assert (card.deviations["vt0"], card.mismatches["vt0"]) == approx((sigma, 2 * sigma), rel=0.05)
