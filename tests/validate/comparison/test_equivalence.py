"""The main job, and oracles that are not ours."""

import shutil

import numpy as np
import pytest
from pytest import approx

import mosforge
from mosforge.simulate.benches.search import Search
from mosforge.validate.runner import validate
from support import (
    EPS_OXIDE,
    FORMS,
    MODELS,
    ROOT,
    TIGHT,
    bias_deck,
    drain_current,
    simulate,
)


@pytest.mark.searching
@pytest.mark.parametrize(
    "model", [pytest.param(m, marks=[pytest.mark.slow] * (m != "rseries")) for m in MODELS]
)
def test_both_forms_match_the_reference_in_ngspice_and_vacask(model):
    report = validate([mosforge.load_card(model)], simulator="both")
    assert report.passed, report.as_text()
    ran = {(row.form, row.simulator.split()[0]) for row in report.rows}
    assert ran == {("verilog-a", "ngspice"), ("verilog-a", "VACASK"), ("subcircuit", "ngspice")}
    assert all(row.points > 5000 for row in report.rows if row.analysis == "dc")
    in_ngspice = [row for row in report.rows if row.simulator.startswith("ngspice")]
    assert max(row.worst_error for row in in_ngspice if row.analysis == "dc") < 1e-7
    for form in ("verilog-a", "subcircuit"):
        passed = {row.analysis for row in report.rows if (row.form, row.status) == (form, "pass")}
        assert passed == {"dc", "ac", "noise", "charge", "outputs", "circuit"}


@pytest.mark.slow
@pytest.mark.searching
@pytest.mark.parametrize(
    "name", sorted({p.stem for p in ROOT.glob("netlists/cards/*.toml")} - {*MODELS})
)
def test_every_committed_file_passes(name, tmp_path):
    """Those of the models' own cards are the ones above."""
    folder = shutil.copytree(ROOT / "netlists", tmp_path / "netlists")
    report = validate(
        [mosforge.load_card(folder / f"cards/{name}.toml")],
        netlists=folder,
        search=Search(points=150),
    )
    failed = {(row.form, row.analysis) for row in report.rows if row.status == "FAIL"}
    # The manual and the file's header admit this one.
    assert failed == ({("native", "on-current")} if name == "sky130_nfet" else set()), (
        report.as_text()
    )
    has_native = (folder / f"{name}.native.sub").exists()
    assert len({row.form for row in report.rows if row.status == "pass"}) == 2 + has_native


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("microns", [0.4, 1.5])
def test_halo_matches_three_level_1_transistors(form, microns, library):
    kp = 0.04 * EPS_OXIDE / 8e-9
    level_1 = f"""{TIGHT}
.model halo nmos level=1 vto=0.4 kp={kp}
.model centre nmos level=1 vto=0.1 kp={kp}
vd d 0 0\nvg g 0 0
m1 left g 0 0 halo w=10u l=0.08u
m2 right g left 0 centre w=10u l={microns - 0.16}u
m3 d g right 0 halo w=10u l=0.08u"""
    ours = bias_deck(library / f"halo.{form}", f"halo l={microns}u")
    [theirs], [mine] = (simulate(deck, "dc vd 0.05 3 0.25 vg 1 3 0.2") for deck in (level_1, ours))
    assert len(drain_current(theirs)) > 100
    assert drain_current(mine) == approx(drain_current(theirs), rel=0.01)


@pytest.mark.parametrize("model", MODELS)
def test_every_parameter_moves_a_simulated_output(model, library):
    base = mosforge.load_card(model).with_every_effect().updated({"lsce": 1e-6, "gleak": 1e-7})
    idle = idle_parameters(base, library)
    if model == "gcsoi":  # the slides' charge law, with pairs in the light part at this Vds
        idle &= idle_parameters(base.updated({"swsmooth": 0, "bii": 3, "bjt": 0}), library)
    assert idle == {"swtranop"}  # which acts only in a transient: see test_operating_point.py


def idle_parameters(base, library):
    """One instance of the compiled module for each parameter, beside an unchanged one."""
    model, declared = base.model.name, base.model.declared
    base = base.updated({n: v for n, v in {"wedge": 5e-6, "vgidl": -1}.items() if n in declared})
    stated = {"ad": 3e-12, "as": 3e-12, "pd": 8e-6, "ps": 8e-6}

    def nudged(name):
        p, value = declared[name], base.values[name]
        step = 1 if p.integer else 0.1 * abs(value) or 2e-5 * p.high
        return stated.get(name, value + step if value + step <= p.high else value - step)

    cards = [base, *(base.updated({name: nudged(name)}) for name in declared)]
    deck = [f".control\npre_osdi {library / model}.osdi\n.endc", TIGHT, ".temp 85"]
    deck += ["vg g 0 1.5", "vb b 0 -0.5", "vac a g ac 1", "vs s 0 0 ac 0.3"]
    for i, card in enumerate(cards):
        own, shared = (
            " ".join(f"{n}={v}" for n, v in card.values.items() if declared[n].instance == kind)
            for kind in (True, False)
        )
        deck += [f".model m{i} mosforge_{model} {shared}", f"n{i} d{i} g{i} s b{i} m{i} {own}"]
        deck += [f"vd{i} d{i} 0 2.2 ac 0.5", f"vg{i} g{i} a 0", f"vb{i} b{i} b 0"]
        deck += [f"h{i} out{i} 0 vd{i} 1"]
    noises = [f"noise v(out{i}) vac dec 1 10 1e9" for i in range(len(cards))]
    op, ac, *rest = simulate(
        "\n".join(deck),
        "op",
        "ac lin 1 1e9 1e9",
        *noises,
        "alter vb 0.9",
        "op",
        "alter vb 0",
        "alter vg 0.2",
        "op",
    )

    def outputs(i):
        currents = [
            r.vectors[f"v{t}{i}#branch"] for r in (op, ac, rest[-4], rest[-1]) for t in "dgb"
        ]
        return np.concatenate([*currents, rest[i].vectors["onoise_spectrum"]])

    return {
        n for i, n in enumerate(declared, 1) if np.allclose(outputs(i), outputs(0), 1e-7, 1e-19)
    }
