"""The effects that elt, gcsoi and rseries are chosen for, against closed forms."""

import csv

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import wrightomega

import mosforge
from mosforge.codegen.printing.header import card_header
from mosforge.reference.cards.card_file import parse_card
from mosforge.reference.language.parameters import Values
from mosforge.reference.models.elt.ring import ring_of
from mosforge.reference.models.gcsoi.laws import UnifiedLaw
from mosforge.reference.physics.body import DepletedFilm
from mosforge.reference.physics.charge import section_charges
from mosforge.reference.physics.inversion import SquareLaw
from support import EPS_OXIDE, ROOT

pytestmark = pytest.mark.filterwarnings("ignore::mosforge.ModelWarning")
STORED = ROOT / "tests/data/cards_5e0d47d"
MODELS = ("elt", "gcsoi", "rseries")
RING = {"swring": 1, "api": 0.3e-6, "l": 2e-6, "sides": 1000}
PLAIN = {"gamma": 0, "delta": 0, "theta": 0, "ec": 0, "dibl": 0, "w": 1e-6, "l": 1e-6}


@pytest.mark.parametrize("row", list(csv.DictReader((STORED / "results.csv").read_text().split())))
def test_a_stored_card_keeps_its_results(row):
    device = mosforge.load(STORED / f"{row['card']}.toml")
    bias = [float(row.get(name, 0)) for name in ("vd", "vg", "vs", "vb", "temp")]
    op, noise = device.dc(*bias), device.noise(1e3, *bias)
    found = [op.id, op.cgg, op.cgd, noise.white["d"] + noise.flicker["d"]]
    np.testing.assert_allclose(found, [float(row[n]) for n in ("id", "cgg", "cgd", "sid")], 1e-10)


@pytest.mark.parametrize("model", MODELS)
def test_a_starter_card_has_the_effects_and_a_header_names_those_that_are_off(model, cli):
    starter = parse_card(cli("show", model, "--card")[1], model, "the starter")
    assert "LACKS" in card_header(mosforge.load_card(model))
    assert "LACKS" not in card_header(starter)
    stored = STORED / f"{model}.toml"
    shown = parse_card(cli("show", stored, "--card")[1], model, "the stored card")
    assert shown.values == mosforge.load_card(stored).values


def test_an_option_overrules_the_starter_card(cli):
    assert "\nswring = 0 " in cli("show", "elt", "--card", "--set", "swring=0")[1]


def test_a_ring_with_its_drain_outside_is_the_same_ring_reversed():
    card = mosforge.load_card("elt").with_every_effect()
    inside, outside = (mosforge.load(card, inner_drain=each) for each in (1, 0))
    volts = np.linspace(-1.5, 1.5, 31)
    one, other = inside.dc(volts, 1.4, 0.1, -1.6), outside.dc(0.1, 1.4, volts, -1.6)
    np.testing.assert_allclose(one.id, other.is_, rtol=1e-9, atol=1e-15)
    np.testing.assert_allclose(one.cgd, other.cgs, rtol=1e-9)


def test_a_long_ring_s_gds_goes_as_the_ratio_of_its_radii():
    card = mosforge.load_card("elt", **RING, ring_vclm=0)
    inside, outside = (mosforge.load(card, inner_drain=each).dc(1.8, 1).gds for each in (1, 0))
    assert inside / outside == pytest.approx(2.3 / 0.3, rel=1e-3)


def test_a_wide_ring_is_a_straight_gate():
    card = mosforge.load_card("elt").with_every_effect().updated({"api": 1e-3})
    ring, straight = (mosforge.load(card, swring=each).dc(1.5, 1.2) for each in (1, 0))
    for name in ("id", "gds", "cgg", "cgd", "cdg"):
        assert getattr(ring, name) == pytest.approx(getattr(straight, name), rel=5e-3, abs=0)


@pytest.mark.parametrize("inner_drain", [0, 1])
@pytest.mark.parametrize("vds", [0, 0.8, 3])
def test_a_ring_s_charges_are_the_integrals_over_its_area(inner_drain, vds):
    """The square of the sheet charge falls evenly with ln(r), which also shares the charge out."""
    inner, outer, source = 1.0, 6.0, 2.0
    ring = ring_of(Values({"swring": 1, "inner_drain": inner_drain}), inner, outer - inner, 1)
    ours = section_charges(DepletedFilm(source, 0, 1), 0, vds, 1e-5, taper=ring.taper())

    def integral(power):
        def weighted(radius):
            way = np.log(outer / radius if inner_drain else radius / inner) / np.log(outer / inner)
            return radius * way**power * np.sqrt(source**2 * (1 - way) + drain**2 * way)

        drain = max(source - vds, 0)
        return quad(weighted, inner, outer)[0] * 2 / (outer**2 - inner**2)

    assert (ours.gate, -ours.drain) == pytest.approx((integral(0), integral(1)), abs=0.004)


@pytest.mark.parametrize("overdrive", [0.5, 2, 4])
def test_the_squared_law_follows_a_velocity_that_saturates_along_the_channel(overdrive):
    """With v = µE/sqrt(1 + (E/Ec)²) and L·Ec = 1 V, the saturated I is ∫sqrt(q² − I²) dq."""
    device = mosforge.load("rseries", **PLAIN, rss=0, rsd=0, ec2=1e6, vt0=0)
    exact = brentq(
        lambda i: quad(lambda q: np.sqrt(q * q - i * i), i, overdrive)[0] - i, 0, overdrive
    )
    beta = device.card.values["u0"] * EPS_OXIDE / 12.5e-9
    assert device.dc(6, overdrive).id / beta == pytest.approx(exact, rel=0.2)


def test_the_smooth_law_solves_its_equation():
    drive = np.linspace(-20, 60, 161)
    np.testing.assert_allclose(UnifiedLaw(1, 0, 1, True).at(drive).level, wrightomega(drive), 0.02)


@pytest.mark.parametrize("law", [UnifiedLaw(1, 0, 1, True, 1.2), SquareLaw(1, 2)])
def test_a_lagging_law_rises_at_the_rate_that_it_states(law):
    drive = np.linspace(-20, 60, 161)
    slope = (law.at(drive + 1e-5).level - law.at(drive - 1e-5).level) / 2e-5
    assert slope.min() > 0
    np.testing.assert_allclose(law.at(drive).rate(), slope, rtol=1e-6)


def test_the_bipolar_gain_multiplies_the_pairs_and_grading_delays_the_breakdown():
    card = mosforge.load_card("gcsoi", l=2e-6).with_typical_effects().updated({"bjt": 10})
    vds, breakdown = np.linspace(0, 12, 601), []
    for lld in (0, 1e-6):
        plain, op = (mosforge.load(card, lld=lld, swii=each).dc(vds, 1.5) for each in (0, 1))
        pairs = plain.iii[1:] / plain.id[1:]
        is_low = pairs < 0.03
        expected = plain.id[1:] * (1 + pairs) / (1 - 10 * pairs + ~is_low)
        np.testing.assert_allclose(op.id[1:][is_low], expected[is_low], rtol=1e-3)
        assert np.all(np.diff(op.id) > 0) and np.isfinite(op.id).all()
        breakdown.append(vds[np.argmax(op.id > 10 * plain.id)])
    assert 3 < breakdown[0] < breakdown[1] - 1


@pytest.mark.parametrize("exact", [0, 1])
def test_the_resistance_rises_by_a_quarter_from_4_to_2_volts(exact):
    def ohms(vgs):
        cards = (PLAIN | {"racc": 1, "exact": exact, "rss": r, "rsd": r} for r in (5e-4, 0))
        return np.subtract(*(1e-4 / mosforge.load("rseries", **c).dc(1e-4, vgs).id for c in cards))

    assert (ohms(4), ohms(2)) == pytest.approx((1000, 1250), rel=5e-3)


@pytest.mark.parametrize("exact", [0, 1])
def test_only_the_end_that_acts_as_the_drain_changes_in_saturation(exact):
    card = mosforge.load_card("rseries", **PLAIN, rsd=680e-6, exact=exact)
    plain, lowered = (mosforge.load(card, rdsat=each) for each in (0, -0.5))
    assert lowered.dc(1e-3, 4).id == pytest.approx(plain.dc(1e-3, 4).id, rel=1e-4)
    assert lowered.dc(2, 4).id > 1.02 * plain.dc(2, 4).id
    assert lowered.dc(0, 4, 2).is_ == pytest.approx(lowered.dc(2, 4).id, rel=1e-9)
