"""Mismatch and correlated draws inside the simulators, and the check of the stored sections."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import mosforge
from mosforge.simulate.simulators.vacask.driver import find_vacask
from mosforge.validate.comparison.dialect_netlists import subjects_in
from mosforge.validate.comparison.equivalence import Job, run_job
from mosforge.validate.comparison.netlists import subjects_of
from mosforge.validate.reports.report import Report
from scripts import draw_mismatch
from support import FORMS, TIGHT, simulate

PLAIN = mosforge.load_card("rseries", l="1u")
VARIED = PLAIN.with_sigma({"vt0": "20mV", "tox": "2%"}).with_mismatch({"vt0": "8mV"})
NCH = replace(VARIED.with_shared("oxide", {"tox": 1}), name="nch")
OTHER = replace(VARIED.with_shared("oxide", {"tox": -0.6}), name="other")
BIAS = 1.0, 1.5
DIALECTS = ["ngspice", "vacask", "hspice", "ltspice", "xyce", "spectre"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    place = tmp_path_factory.mktemp("mismatch")
    mosforge.generate(NCH, OTHER, output=place, dialect=DIALECTS)
    return place


def currents(load, instances, runs=1, seed=1):
    """By run and instance."""
    lines = [load, f"vd d 0 {BIAS[0]}", f"vg g 0 {BIAS[1]}", ".options reltol=1e-7"]
    lines += [f"v{i} d d{i} 0\nx{i} d{i} g 0 0 {each}" for i, each in enumerate(instances)]
    replies = simulate("\n".join(lines), f"setseed {seed}", *["reset", "op"] * runs)[2::2]
    return np.array(
        [[r.vectors[f"v{i}#branch"][0] for i in range(len(instances))] for r in replies]
    )


@pytest.mark.parametrize(("form", "count"), [("lib", 1000), ("sub", 60)])
def test_instances_scatter_as_pelgrom_says_with_m_in_the_area(folder, form, count):
    found = currents(f".lib {folder}/nch.{form}.corners mismatch", ["nch w=1u m=16"] * count)
    point = mosforge.load(PLAIN, w="1u", m=16).dc(*BIAS)
    assert found.std(ddof=1) == approx(2e-3 * point.gm, rel=3 / np.sqrt(2 * count))
    assert found.mean() == approx(point.id, abs=3 * 2e-3 * point.gm / np.sqrt(count))


def test_a_seed_repeats_the_draws_in_both_forms(folder):
    def run(form, seed):
        return currents(f".lib {folder}/nch.{form}.corners mc_mismatch", ["nch"] * 2, 2, seed)

    first = run("lib", 1)
    assert len(set(first.ravel())) == 4
    assert run("lib", 1) == approx(first, rel=1e-12)
    assert run("sub", 1) == approx(first, rel=1e-6)
    assert run("lib", 2) != approx(first, rel=1e-4)


def test_the_process_is_shared_and_the_mismatch_is_not(folder):
    found = currents(f".lib {folder}/nch.lib.corners mc_mismatch", ["nch"] * 2, 300)
    gm = mosforge.load(PLAIN).dc(*BIAS).gm
    assert np.diff(found).std() == approx(np.sqrt(2) * 4e-3 * gm, rel=3 / np.sqrt(600))
    assert found[:, 0].std() > 20e-3 * gm


def test_two_cards_in_their_own_files_share_a_cause(folder):
    body = "".join(
        f".lib {folder}/{n}.lib.corners mc\nv{n} {n} 0 {{mc_{n}__tox}}\n" for n in ("nch", "other")
    )
    replies = simulate(body, "setseed 1", *["reset", "op"] * 400)[2::2]
    drawn = np.array([[r.vectors[name][0] for r in replies] for name in ("nch", "other")])
    assert np.corrcoef(drawn)[0, 1] == approx(-0.6, abs=3 * 0.64 / np.sqrt(400))
    assert drawn.std(axis=1) == approx([2.5e-10] * 2, rel=3 / np.sqrt(800))


def test_the_operating_point_is_that_of_the_instances_own_draw(folder):
    body = f".lib {folder}/nch.sub.corners mismatch\n{TIGHT}\n"
    body += "vd d 0 1\nvg g 0 1.5\nx1 d g 0 0 nch_op w=0.1u"
    vectors = simulate(body, "setseed 1", "reset", "op")[2].vectors
    shift = vectors["x1.vth"][0] - mosforge.load(PLAIN, w="0.1u").dc(*BIAS).vth
    expected = mosforge.load(PLAIN, w="0.1u", vt0=0.7 + shift).dc(*BIAS)
    assert abs(shift) > 1e-3
    assert -vectors["vd#branch"][0] == approx(expected.id, rel=1e-5)
    assert vectors["x1.gm"][0] == approx(expected.gm, rel=1e-4)


def test_halos_keep_a_long_device_from_following_the_area_law():
    lengths, count = [0.4e-6, 5e-6], 300
    found, expected = draw_mismatch.simulated(lengths, count), draw_mismatch.predicted(lengths)
    assert found == approx(expected, rel=3 / np.sqrt(2 * count))
    area_law = 4e-3 / np.sqrt(10 * np.array([0.4, 5]))
    assert expected[1] == approx(area_law, rel=0.03)
    # Near threshold the two halos, of 0.8 µm² each, are nearly all that counts.
    assert expected[0] == approx([4e-3 / np.sqrt(1.6)] * 2, rel=0.15)


def test_vacask_draws_for_each_instance(folder):
    count = 300
    lines = ["mismatch", "ground 0", "model vsource vsource", 'include "nch.mismatch.vacask.lib"']
    lines += [f"vg (g 0) vsource dc={BIAS[1]}"]
    for i in range(count):
        lines += [f"v{i} (d{i} 0) vsource dc={BIAS[0]}", f"x{i} (d{i} g 0 0) nch m=4"]
    lines += [
        "control",
        'options rawfile="binary"',
        "mc runs samples=1 seed=1",
        "analysis point op",
    ]
    (deck := folder / "deck.sim").write_text("\n".join([*lines, "endmc", "endc", ""]))
    [vectors] = find_vacask().run(deck, 60).values()
    found = np.std([vectors[f"v{i}:flow(br)"][0] for i in range(count)], ddof=1)
    # With one sample, a Latin hypercube is an ordinary draw.
    assert found == approx(
        2e-3 * mosforge.load(PLAIN, m=4).dc(*BIAS).gm, rel=3 / np.sqrt(2 * count)
    )


@pytest.mark.parametrize("dialect", ["hspice", "xyce", "spectre"])
def test_a_simulator_that_hides_m_is_told_how_to_count_it(folder, dialect):
    text = (folder / f"nch.mc_mismatch.{dialect}.sub").read_text()
    words = " ".join(re.sub(r"^(\*|//) ", "", text, flags=re.M).split())
    assert "mc_m=N beside m=N" in words
    assert f"Include oxide.shared.{dialect}.inc once" in words
    assert "sqrt(mc_m*" in text


@pytest.mark.parametrize(
    ("dialect", "form"),
    [
        ("ngspice", "verilog-a"),
        ("ngspice", "subcircuit"),
        ("vacask", "verilog-a"),
        ("hspice", "subcircuit"),
    ],
)
def test_each_section_is_checked_and_the_fullest_agrees_with_the_reference(folder, dialect, form):
    subjects = [each for each in subjects_in([dialect], [NCH], [form], folder) if each.section]
    assert [each.section for each in subjects] == ["mc", "mismatch", "mc_mismatch"]
    report = Report([run_job(Job(subjects[-1], "auto"))])
    assert report.passed, report.as_text()


@pytest.mark.parametrize(
    ("form", "section", "old", "new"),
    [
        ("sub", "mismatch", "0.008*mm", "0.00808*mm"),
        ("lib", "mismatch", "sqrt(m*", "sqrt(1*"),
        ("lib", "mc", "vt0__free={agauss(0, 1, 1)", "vt0__free={agauss(0, 1, 3)"),
        ("lib", "mc_mismatch", "2.5e-10*mc__oxide__unit", "2.5e-10*mc_nch__vt0__unit"),
    ],
)
def test_a_wrong_draw_in_a_stored_section_fails(folder, tmp_path, form, section, old, new):
    for path in folder.glob("*"):
        if re.fullmatch(r"rseries\.va|nch\.(lib|sub)(\.corners)?", path.name):
            (tmp_path / path.name).write_bytes(path.read_bytes())
    path = tmp_path / f"nch.{form}.corners"
    before, mark, after = path.read_text().partition(f"\n.lib {section}\n")
    assert old in after
    path.write_text(before + mark + after.replace(old, new, 1))
    name = {"lib": "verilog-a", "sub": "subcircuit"}[form]
    [subject] = [s for s in subjects_of([NCH], [name], tmp_path) if s.section == section]
    assert run_job(Job(subject, "ngspice")).comparisons["dc"].worst > 1e-4


def test_the_monte_carlo_of_the_first_release_still_passes(tmp_path):
    card = replace(PLAIN.with_sigma({"vt0": "20mV"}), name="old")
    mosforge.generate(card, output=tmp_path)
    path = Path(tmp_path, "old.lib.corners")
    released = (
        ".param mc_old__vt0__free={agauss(0.7, 0.02, 1)}\n"
        ".param mc_old__vt0={min(max(mc_old__vt0__free, (-3)), (3))}\n"
    )
    text, count = re.subn(r"(\.param mc_old.*\n)+", released, path.read_text())
    path.write_text(text)
    [subject] = [s for s in subjects_of([card], ["verilog-a"], tmp_path) if s.section]
    assert count == 1
    assert run_job(Job(subject, "ngspice")).comparisons["dc"].worst < 1e-6


@pytest.mark.parametrize("form", FORMS)
def test_every_whole_number_of_fingers_is_taken_as_whole(folder, form):
    """ngspice reads 6 as 6.000000000000001."""
    counts = range(1, 41 if form == "lib" else 8)
    lines = [f".include {folder}/nch.{form}", "vg g 0 0"]
    lines += [f"v{n} d{n} 0 1 ac 1\nx{n} d{n} g 0 0 nch w=40u nf={n}" for n in counts]
    [reply] = simulate("\n".join(lines), "ac lin 1 1e6 1e6")
    found = [-reply.vectors[f"v{n}#branch"][0].imag for n in counts]
    expected = [mosforge.load(PLAIN, w="40u", nf=n).ac(1e6, 1)["d", "d"].imag for n in counts]
    assert found == approx(np.array(expected), rel=1e-4)
