"""The committed native form of a ring tells its two ends apart, as the 2-D simulations do."""

import numpy as np
import pytest

from simulations import fitted_table
from support import ROOT, bias_deck, simulate

ROWS = np.genfromtxt(fitted_table("elt"), delimiter=",", names=True)


@pytest.mark.parametrize("inner_drain", [0, 1])
def test_gds_and_cgd_of_a_long_ring(inner_drain):
    is_own = (ROWS["l_um"] == 2) & (ROWS["inner_drain"] == inner_drain)
    curve = ROWS[is_own][-19:]  # the output curve at Vgs = 1.5 V
    instance = f"elt_2d l=2u api=0.3u sides=1000 inner_drain={inner_drain}"
    deck = bias_deck(ROOT / "netlists/elt_2d.native.sub", instance, vd=0.05, vg=1.5)
    sweep, _, _, ac = simulate(
        deck, "dc vd 1.4 1.8 0.4", "alter vg acmag=0", "alter vd acmag=1", "ac lin 1 1k 1k"
    )
    rise = -np.diff(sweep.vectors["vd#branch"])[0]
    assert 0.5 < rise / (curve["id_a"][18] - curve["id_a"][14]) < 2
    cgd = abs(ac.vectors["vg#branch"][0]) / (2e3 * np.pi)
    assert cgd == pytest.approx((curve["qg_c"][0] - curve["qg_c"][1]) / 0.1, rel=0.15, abs=0)
