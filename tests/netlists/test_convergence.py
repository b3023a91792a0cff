"""Cold starts of 200 random circuits with ngspice's default options, shared among the models."""

from dataclasses import replace

import pytest
from circuits import random_circuit, sizes_for

import mosforge
from mosforge.simulate.simulators.ngspice.driver import find_ngspice
from support import MODELS, ROOT

NAMES = [model + suffix for model in MODELS for suffix in ("", "_all")]
BSIM4 = ".model nch nmos level=54 version=4.8\n.model pch pmos level=54 version=4.8"


def card_of(name):
    card = mosforge.load_card(name.removesuffix("_all"))
    return card.with_every_effect() if name.endswith("_all") else card


def cases(count):
    for seed in range(count):
        name = NAMES[seed % len(NAMES)]
        yield name, random_circuit(seed, 0.7 * card_of(name).model.supply)


def operating_points(decks, folder):
    commands = []
    for index, deck in enumerate(decks):
        (folder / f"{index}.cir").write_text(deck)
        commands += [f"source {index}.cir", "op", "remcirc"]
    replies = find_ngspice().attempt(commands, folder, time_limit=900)[1::3]
    return [reply.vectors if len(reply.vectors.get("n0", ())) else None for reply in replies]


def failures(form, library, folder, count):
    def deck(name, circuit):
        models = f".include {library / name}.{form}\n.include {library / name}_p.{form}"
        return circuit.deck(
            models, lambda is_p, w, l: ("x", name + "_p" * is_p, sizes_for(card_of(name), w, l))
        )

    points = operating_points([deck(*case) for case in cases(count)], folder)
    return [
        (seed, name, "false convergence" if point else "no convergence")
        for seed, ((name, circuit), point) in enumerate(zip(cases(count), points, strict=True))
        if not (point and circuit.is_balanced(point, card_of(name)))
    ]


@pytest.mark.parametrize("count", [40, pytest.param(200, marks=pytest.mark.slow)])
def test_modules_always_converge_as_bsim4_does(library, tmp_path, count):
    def builtin(is_p, w, l):
        return "m", "pch" if is_p else "nch", {"w": w, "l": l}

    theirs = operating_points(
        [circuit.deck(BSIM4, builtin) for _, circuit in cases(count)], tmp_path
    )
    ours = failures("lib", library, tmp_path, count)
    print("BSIM4 failures:", theirs.count(None), "ours:", ours)
    assert ours == [] and None not in theirs


@pytest.mark.slow
@pytest.mark.parametrize(("count", "most"), [(40, 2), pytest.param(200, 4, marks=pytest.mark.slow)])
def test_subcircuits_converge_as_often_as_the_manual_says(library, tmp_path, count, most):
    ours = failures("sub", library, tmp_path, count)
    print(f"subcircuit failures in {count}:", ours)
    assert len(ours) <= most


@pytest.mark.slow
def test_the_committed_native_forms_always_converge(tmp_path):
    names = "sg13g2_lv_nmos", "sg13g2_lv_pmos"
    models = "\n".join(f".include {ROOT}/netlists/{name}.native.sub" for name in names)

    def place(is_p, w, l):
        return "x", names[is_p], {"w": w, "l": l, "nf": 4}

    points = operating_points(
        [random_circuit(s, 1.2).deck(models, place) for s in range(200)], tmp_path
    )
    assert [seed for seed, point in enumerate(points) if not point] == []


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_native_forms_of_every_model_always_converge(name, tmp_path):
    card = card_of(name)
    sizes = sizes_for(card, 4e-6, 0.5e-6)
    pair = card, replace(card.mirrored(), name=f"{name}_p")
    mosforge.generate(*pair, output=tmp_path, native=True, ranges=sizes)
    decks = [
        random_circuit(seed, 0.7 * card.model.supply).deck(
            f".include {name}.native.sub\n.include {name}_p.native.sub",
            lambda is_p, w, l: ("x", name + "_p" * is_p, sizes),
        )
        for seed in range(200)
    ]
    assert [seed for seed, point in enumerate(operating_points(decks, tmp_path)) if not point] == []


def test_a_false_operating_point_is_noticed():
    circuit = random_circuit(0, 2.0)
    stuck = {node: [0.3] for node in circuit.nodes} | {"vdd": [2.0], "in": [circuit.vin]}
    assert not circuit.is_balanced(stuck, card_of("halo"))
