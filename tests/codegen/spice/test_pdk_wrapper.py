"""The wrapper in ngspice, beside a bare BSIM4 transistor with sizes worked out on paper."""

import os
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from mosforge.codegen.spice.pdk_wrapper import pdk_wrapper
from mosforge.reference.base.errors import InputError
from mosforge.reference.models.elt.calculator import Layout
from mosforge.reference.models.elt.contact import Contact
from support import TIGHT, simulate

PDK = """.model nch nmos level=54 version=4.8
.subckt fet d g s b
.param w=1 l=1 ad=0 as=0 pd=0 ps=0
mfet d g s b nch w={w} l={l} ad={ad} as={as} pd={pd} ps={ps}
.ends
vg g 0 1.2
vd d 0 0.1
vr r 0 0.1
"""
POWERS = {"w": 1, "l": 1, "ad": 2, "as": 2, "pd": 1, "ps": 1}
# In µm: squares of side 2, 4 and 5. The inner perimeter, 8, is raised to W.
SQUARE = {"w": 10.234, "l": 1, "ad": 4, "as": 9, "pd": 10.234, "ps": 36}


def sizes_and_currents(deck, device, scale=1e6):
    """The sizes that reach `device`, in µm, and the currents of vd and vr."""
    op, *replies = simulate(PDK + deck, "op", *(f"print @{device}[{name}]" for name in POWERS))
    assert "negative" not in op.log
    sizes = [float(reply.log.rpartition("=")[2]) for reply in replies]
    found = {name: size * scale ** POWERS[name] for name, size in zip(POWERS, sizes, strict=True)}
    return found, op.vectors["vd#branch"][0], op.vectors["vr#branch"][0]


@pytest.mark.parametrize("subcircuit", [False, True])
@pytest.mark.parametrize("microns", [False, True])
def test_square_reaches_the_foundry_model(subcircuit, microns):
    u = "" if microns else "u"
    transistor = "fet" if subcircuit else "nch"
    deck = pdk_wrapper(transistor, name="ring", subcircuit=subcircuit, microns=microns, finger=0)
    deck += f"x1 d g 0 0 ring api=1{u} l=1{u} m=3\nmr r g 0 0 nch w=10.234{u} l=1{u}\n"
    deck += ".option scale=1e-6" * microns
    sizes, wrapped, bare = sizes_and_currents(deck, "m.x1.x1.mfet" if subcircuit else "m.x1.m1")
    assert sizes == approx(SQUARE, rel=2e-4)
    assert wrapped == approx(3 * bare, rel=2e-3)


def test_outer_drain_and_perimeters_without_the_gate_edge():
    deck = pdk_wrapper("nch", Layout(1e-6, 1e-6), gate_edge=False, finger=0)
    sizes, *_ = sizes_and_currents(deck + "x1 d g 0 0 elt_nch inner_drain=0", "m.x1.m1")
    assert sizes == approx(SQUARE | {"ad": 9, "as": 4, "pd": 20, "ps": 0}, rel=2e-4)


@pytest.mark.parametrize("fixed, tolerance", [(False, 5e-3), (True, 1e-5)])
def test_rectangle_with_cut_corners(cli, fixed, tolerance):
    options = ["--api", "0.5u", "--l", "0.3u", "--stretch", "1u", "--cut", "0.1u", "--finger", "0"]
    assert cli("elt", "wrap", "nch", *options, *["--fixed"] * fixed, "-o", "w.sub")[0] == 0
    sizes, *_ = sizes_and_currents(Path("w.sub").read_text() + "x1 d g 0 0 elt_nch", "m.x1.m1")
    exact = Layout(0.5e-6, 0.3e-6, 4, 1e-6, 0.1e-6).aspect_ratio()
    assert sizes["w"] == approx(0.3 * exact, rel=tolerance)
    assert sizes["ad"] == approx(2 - 0.02, rel=1e-5)
    inner_edge, growth = 5.2 + 0.4 * 2**0.5, 16 * (2**0.5 - 1)
    assert sizes["ps"] == approx(2 * inner_edge + growth * (0.3 + 0.8), rel=1e-5)


@pytest.mark.parametrize(
    "instance, message",
    [
        ("l=0.2", "l_is_out_of_range"),
        ("cut=1u", "cut_must_be_less"),
        ("stretch=1u l=9u", "most_2"),
        ("w=0.5", "w_is_out_of_range"),
        ("w=3u l=1u", "w_is_too_short"),
        ("w=1u l=1u", "w_is_too_short"),
        ("w=12u l=1u api=2u", "w_and_api_disagree"),
    ],
)
def test_ngspice_refuses_an_impossible_instance(instance, message):
    deck = f"{PDK}{pdk_wrapper('nch')}x1 d g 0 0 elt_nch {instance}"
    assert message in "".join(reply.log for reply in simulate(deck, strict=False))


@pytest.mark.parametrize(
    "name", ["", "nch\n.end", "nch\n", "nch w=1", "{x}", "a;b", "a$b", ".end", "ñ", "API", "elt_w"]
)
def test_a_name_cannot_become_netlist_text(name):
    with pytest.raises(InputError, match="cannot name a transistor"):
        pdk_wrapper(name)
    with pytest.raises(InputError, match="cannot name a subcircuit"):
        pdk_wrapper("nch", name=name)


@pytest.mark.parametrize("instance, message", [("l=1u", "l_is_fixed"), ("w=5u", "w_is_not_that")])
def test_fixed_wrapper_refuses_another_gate(instance, message):
    deck = f"{PDK}{pdk_wrapper('nch', fixed=True)}x1 d g 0 0 elt_nch {instance}"
    assert message in "".join(reply.log for reply in simulate(deck, strict=False))


def test_wrapper_cannot_call_itself():
    with pytest.raises(InputError, match="other than"):
        pdk_wrapper("fet", name="FET", subcircuit=True)


# A process of our own, in which k3 raises the threshold of a narrow gate.
CARD = """nmos level=54 version=4.8 toxe=4e-9 vth0=0.45 k3=40 w0=0 wint=3e-8 rdsw=200
+ cgso=3e-10 cgdo=3e-10 cjs=1e-3 cjd=1e-3 cjsws=2e-10 cjswd=2e-10 cjswgs=4e-10 cjswgd=4e-10"""
SIZES = "w=1 l=1 ad=0 as=0 pd=0 ps=0"
LINE = "m1 d g s b narrow w={w} l={l} ad={ad} as={as} pd={pd} ps={ps}"
KIT = f""".model narrow {CARD}
.model binned.1 {CARD} lmin=1e-7 lmax=1e-5 wmin=1e-7 wmax=3e-6 vth0=0.6
.model binned.2 {CARD} lmin=1e-7 lmax=1e-5 wmin=3e-6 wmax=8e-6
.subckt no_m d g s b {SIZES}
{LINE}
.ends
.subckt own_m d g s b {SIZES} m=1
{LINE} m={{m}}
.ends
.subckt own_mult d g s b {SIZES} m=1 mult=1
{LINE} m={{mult}}
.ends
.subckt ignores_m d g s b {SIZES} m=1
{LINE}
.ends
"""
# A square with api = l = 0.18 µm, of 10.234 squares, in µm. The sides are 0.36, 0.72 and 1.72.
RING = {"w": 1.8421, "ad": 0.36**2, "as": 1.72**2 - 0.72**2, "pd": 1.8421, "ps": 4 * (0.72 + 1.72)}


def behaviour(deck):
    """The drain current off and on, the admittances at all four pins, and the noise's power."""
    bench = "vd d 0 1 ac 0.3\nvg g 0 0.25 ac 1\nvs s 0 0 ac -0.5\nvb b 0 -0.2\nh1 out 0 vd 1"
    noises = (f"noise v(out) vg lin 1 {hertz} {hertz}" for hertz in (1e2, 1e8))
    commands = ("op", "alter vg 1", "op", "ac lin 1 1e7 1e7", *noises)
    off, _, on, ac, *noise = simulate(f"{deck}\n{TIGHT}\n{bench}", *commands)
    admittances = np.array([ac.vectors[f"v{pin}#branch"][0] for pin in "dgsb"])
    power = [reply.vectors["onoise_spectrum"][0] ** 2 for reply in noise]
    return np.r_[off.vectors["vd#branch"], on.vectors["vd#branch"], admittances.imag, power]


def share_of_a_finger(finger, model="narrow"):
    """What the ring should do: a bare finger, whose results are scaled here and not by any m."""
    share = RING["w"] / finger
    sizes = " ".join(f"{key}={size / share * 1e-6 ** POWERS[key]}" for key, size in RING.items())
    return share * behaviour(f"{KIT}m1 d g s b {model} l=0.18u {sizes}")


def ring(transistor, instance="", **options):
    wrapper = pdk_wrapper(transistor, Layout(0.18e-6, 0.18e-6), name="ring", **options)
    scale = ".option scale=1e-6" * options.get("microns", False)
    return behaviour(f"{KIT}{wrapper}x1 d g s b ring {instance}\n{scale}")


def test_plain_sizing_keeps_the_narrow_width_effect():
    plain = ring("narrow", finger=0)
    assert plain == approx(share_of_a_finger(RING["w"]), rel=1e-3, abs=0)
    assert plain[0] / share_of_a_finger(10)[0] < 0.6


@pytest.mark.parametrize("microns", [False, True])
@pytest.mark.parametrize(
    "transistor, options, m",
    [
        ("narrow", {}, 3),
        ("narrow", {"fixed": True}, 0.5),
        ("no_m", {"subcircuit": True}, 40),
        ("own_m", {"subcircuit": True}, 3),
        ("own_mult", {"subcircuit": True}, 1),
        ("ignores_m", {"subcircuit": True}, 1),
        ("ignores_m", {"subcircuit": True, "multiplier": "none"}, 7),
        ("no_m", {"subcircuit": True, "multiplier": "m"}, 3),
        ("own_m", {"subcircuit": True, "multiplier": "m"}, 40),
        ("own_mult", {"subcircuit": True, "multiplier": "m,mult"}, 3),
    ],
)
def test_ring_is_its_share_of_a_wide_finger(transistor, options, m, microns):
    found = ring(transistor, f"m={m}", microns=microns, **options)
    assert found == approx(m * share_of_a_finger(10), rel=1e-3, abs=0)


def test_two_fingers_grow_when_they_are_too_few():
    found = ring("ignores_m", "m=40", subcircuit=True, multiplier="none")
    assert found == approx(40 * share_of_a_finger(20 * RING["w"]), rel=1e-3, abs=0)


def test_finger_needs_a_bin(cli):
    deck = f"{KIT}{pdk_wrapper('binned')}x1 d g 0 0 elt_binned"
    assert "valid modelname" in "".join(reply.log for reply in simulate(deck, strict=False))
    wrapper = cli("elt", "wrap", "binned", "--finger", "7u")[1]
    found = behaviour(f"{KIT}{wrapper}x1 d g s b elt_binned api=0.18u l=0.18u")
    assert found == approx(share_of_a_finger(7), rel=1e-3, abs=0)


@pytest.mark.parametrize("multiplier", [None, "m"])
def test_mismatch_follows_the_area_of_the_ring(multiplier):
    """Pelgrom's law for a conductance, which a kit states for m devices of w by l."""
    kit = f""".subckt fet d g s b {SIZES} m=1
r1 d s {{1/agauss(1, 0.01/sqrt(m*w*l*1e12), 1)}} m={{m}}
.ends
.option seed=1
"""
    rings = "".join(f"v{i} d{i} 0 1\nx{i} d{i} 0 0 0 elt_fet\n" for i in range(200))
    wrapper = pdk_wrapper("fet", Layout(0.18e-6, 0.18e-6), subcircuit=True, multiplier=multiplier)
    [op] = simulate(kit + wrapper + rings, "op")
    currents = np.array([-op.vectors[f"v{i}#branch"][0] for i in range(200)])
    assert currents.std() / currents.mean() == approx(0.01 / (RING["w"] * 0.18) ** 0.5, rel=0.2)


@pytest.mark.parametrize("fixed", [False, True])
@pytest.mark.parametrize("microns", [False, True])
def test_line_of_an_extracted_netlist(fixed, microns):
    """KLayout's values for the square, in which it took the outer diffusion for the drain."""
    u, p = ("", "") if microns else ("u", "p")
    start = Layout(1e-6, 1e-6) if fixed else None
    deck = pdk_wrapper("nch", start, fixed=fixed, microns=microns, finger=0)
    deck += f"x1 d g 0 0 elt_nch L=1{u} W=12{u} AS=4{p} AD=9{p} PS=8{u} PD=36{u}\n"
    deck += f"x2 d g 0 0 elt_nch L=1{u} W=12{u}\n" + ".option scale=1e-6" * microns
    swapped = SQUARE | {"ad": 9, "as": 4, "pd": 36, "ps": 10.234}
    assert sizes_and_currents(deck, "m.x1.m1")[0] == approx(swapped, rel=2e-4)
    assert sizes_and_currents(deck, "m.x2.m1")[0] == approx(SQUARE, rel=2e-4)


def test_extracted_width_of_a_rectangle_with_cut_corners():
    drawn = Layout(0.5e-6, 0.3e-6, 4, 1e-6, 0.1e-6)
    deck = pdk_wrapper("nch", finger=0) + "x1 d g 0 0 elt_nch w=6.758u l=0.3u stretch=1u cut=0.1u"
    sizes, *_ = sizes_and_currents(deck, "m.x1.m1")
    assert (sizes["w"], sizes["ad"]) == approx((0.3 * drawn.aspect_ratio(), 1.98), rel=5e-3)


@pytest.mark.parametrize("microns", [False, True])
@pytest.mark.parametrize(
    "instance, fits",
    [("api=0.25u", True), ("api=0.245u", False), ("api=0.25u cut=0.1u", False), ("w=2.7u", True)],
)
def test_instance_must_hold_the_contact(instance, fits, microns):
    wrapper = pdk_wrapper("nch", microns=microns, contact=Contact("0.2u", "0.15u"))
    instance = instance.replace("u ", " ").removesuffix("u") if microns else instance
    replies = simulate(f"{PDK}{wrapper}x1 d g 0 0 elt_nch {instance}", strict=False)
    assert ("no_room_for_the_contact" not in "".join(reply.log for reply in replies)) == fits


@pytest.mark.parametrize("multiplier", [None, "m"])
def test_small_ring_on_ihps_card(multiplier):
    if not os.environ.get("MOSFORGE_IHP"):
        pytest.skip("MOSFORGE_IHP does not name a folder with IHP's ngspice models and psp103.osdi")
    folder = Path(os.environ["MOSFORGE_IHP"])
    kit = f".control\npre_osdi {folder}/psp103.osdi\n.endc\n.lib {folder}/cornerMOSlv.lib mos_tt\n"
    share = RING["w"] / 10
    sizes = " ".join(f"{key}={size / share * 1e-6 ** POWERS[key]}" for key, size in RING.items())
    wanted = 3 * share * behaviour(f"{kit}x1 d g s b sg13_lv_nmos l=0.18u {sizes}")

    def wrapped(**options):
        wrapper = pdk_wrapper("sg13_lv_nmos", name="ring", subcircuit=True, **options)
        return behaviour(f"{kit}{wrapper}x1 d g s b ring api=0.18u l=0.18u m=3")

    assert wrapped(multiplier=multiplier) == approx(wanted, rel=1e-3, abs=0)
    assert wrapped(finger=0)[0] / wanted[0] < 0.6
