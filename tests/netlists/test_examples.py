"""The example circuits: as they are, and with every model in both forms."""

import re
import shutil

import pytest
from pytest import approx

import mosforge
from mosforge.simulate.simulators.ngspice.driver import find_ngspice
from support import FORMS, MODELS, ROOT

EXAMPLES = ROOT / "netlists" / "examples"
# What any working transistor must give in each circuit, as (least, most).
EXPECTED = {
    "inverter": {"high": (0.99, 1.001), "low": (-1e-3, 0.01), "gain": (4, 1e9)},
    "ring_oscillator": {"period": (1e-11, 1e-7), "swing": (0.8, 1.3)},
    "sram_cell": {
        "written_0": (-0.02, 0.02),
        "written_1": (0.98, 1.02),
        "after_read": (0.98, 1.02),
    },
    "pass_gate": {"crest": (0.1, 0.2), "trough": (-0.2, -0.1)},
    # The paper's rseries has strong barrier lowering at every length, so it copies poorly.
    "cascode_mirror": {"copied": (19e-6, 27e-6)},
    "amplifier": {"level": (0.97, 1.03), "gain_db": (15, 160), "noise_1mhz": (1e-9, 1e-6)},
    "gcsoi_mirror": {"early_conventional": (30, 200), "early_graded": (500, 1e5)},
}
# Each model's supply, its ring's span (which sets the time step), a time soon after the ring's
# second fall, and its stand-in for a 130 nm transistor.
STAND_INS = {
    "halo": (1.5, "1.6n", "1.25n", "w={wide} l={2*long}"),
    "gcsoi": (3.3, "3.5n", "2.2n", "w={wide} l={4*long} lld={long}"),
    "elt": (1.8, "0.6n", "0.4n", "api={wide/4} l={1.5*long}"),
    "rseries": (3.3, "3n", "1.85n", "w={wide} l={4*long}"),
    "rsce": (1.8, "2n", "1.85n", "w={wide} l={3*long}"),
}


def printed_values(deck, folder):
    assert not re.search(r"\buic\b|^\.(nodeset|ic|option)", deck, re.M | re.I)
    (folder / "deck.cir").write_text(deck)
    [reply] = find_ngspice().run(["source deck.cir"], folder)
    assert "Transient op" not in reply.log, "ngspice gave up on the operating point"
    return {name: float(value) for name, value in re.findall(r"^(\w+) += +(\S+)", reply.log, re.M)}


def check_both_forms(example, deck_of, folder):
    module, subcircuit = (printed_values(deck_of(form), folder) for form in FORMS)
    for name, (least, most) in EXPECTED[example].items():
        assert least < module[name] < most, name
    for name in module.keys() - {"gain", "first", "second"}:
        floor = 1e-4 if name in ("low", "written_0") else 0
        assert subcircuit[name] == approx(module[name], rel=0.01, abs=floor), name


def test_every_example_is_listed():
    assert {path.stem for path in EXAMPLES.glob("*.cir")} == EXPECTED.keys()


def slow_ring(examples):
    marks = {"ring_oscillator": pytest.mark.slow}
    return [pytest.param(name, marks=marks.get(name, ())) for name in sorted(examples)]


@pytest.mark.parametrize("example", slow_ring(EXPECTED))
def test_example_runs_as_it_is(example, tmp_path, library):
    shutil.copytree(ROOT / "netlists", tmp_path, dirs_exist_ok=True)
    for model in MODELS:
        shutil.copy(library / f"{model}.osdi", tmp_path)
    text = (EXAMPLES / f"{example}.cir").read_text()
    check_both_forms(
        example, lambda form: text.replace(".sub\n", f".{form}\n"), tmp_path / "examples"
    )


@pytest.mark.parametrize("example", slow_ring(EXPECTED.keys() - {"gcsoi_mirror"}))
@pytest.mark.parametrize("model", MODELS)
def test_every_model_works_in_every_circuit(model, example, tmp_path, library):
    supply, span, stop, sizes = STAND_INS[model]
    text = (EXAMPLES / f"{example}.cir").read_text()
    text = re.sub(r"span=[\d.]+n", f"span={span}", text.replace("supply=1.2", f"supply={supply}"))
    if example == "ring_oscillator":
        text = text.replace("tran $&step $&span", f"tran $&step {stop}")

    def deck_of(form):
        def stand_in(match):
            name = model + "_p" * (match[1] == "p")
            ports = f".subckt halo130_{match[1]} d g s b params: w=1u l=1u"
            ports += "\n.param wide={w} long={l}"
            return f".include {library / name}.{form}\n{ports}\nx1 d g s b {name} {sizes}\n.ends"

        return re.sub(r"\.include \.\./halo130_(.)\.sub", stand_in, text)

    check_both_forms(example, deck_of, tmp_path)


@pytest.mark.parametrize("form", FORMS)
def test_cascode_operating_point_satisfies_the_reference(form, tmp_path):
    card = ROOT / "netlists" / "cards" / "halo130_n.toml"
    mosforge.generate(card, output=tmp_path)
    text = (EXAMPLES / "cascode_mirror.cir").read_text().replace(".include ../halo130_p.sub", "")
    text = text.replace("../halo130_n.sub", f"halo130_n.{form}").replace(
        "print", "let tap = v(lower)\nprint tap"
    )
    volts = printed_values(text, tmp_path)
    op = mosforge.load(card, w=10e-6, l=0.5e-6).dc(volts["bias"], volts["bias"], volts["tap"])
    assert op.id == approx(20e-6, rel=2e-3)
