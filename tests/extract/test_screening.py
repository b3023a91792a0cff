"""Repeats, copies and odd devices, in made-up and in measured folders."""

from dataclasses import replace
from pathlib import PurePath

import numpy as np
import pytest

import mosforge
from mosforge.extract.measured.grouping import grouped, specimen_key
from mosforge.extract.measured.repeats import copies, with_repeats
from mosforge.extract.readers import read_measurements
from mosforge.extract.scoring.scatter import scatter_of
from mosforge.extract.screening import screen
from synthetic import measure

CARD = mosforge.load_card("rseries", vt0=0.6, gamma=0.4, dibl=0.02, u0=0.04)
SIZES = [{"w": w * 1e-6, "l": l * 1e-6} for w in (1, 3, 10) for l in (0.5, 1, 3, 10)]


def device(name, size, card=CARD, seed=1):
    sweeps = measure(card, [size], 3.3, body=(0, -1), noise=1e-3, floor=1e-13, seed=seed)
    return [replace(s, origin=f"{name}_idv{s.swept}.csv:{i}") for i, s in enumerate(sweeps)]


def folder(*changed):
    """A device of each size. Those at the places in `changed` go through its functions."""
    devices = [device(f"dut{i}", size, seed=i) for i, size in enumerate(SIZES)]
    for place, change in changed:
        devices[place] = list(map(change, devices[place]))
    return [sweep for own in devices for sweep in own]


def scaled(factor, only="gd"):
    return lambda s: replace(s, values=s.values * factor) if s.swept in only else s


def shorted(sweep):
    return replace(sweep, values=sweep.values + sweep.across("d") / 3e6)


def dead(sweep):
    return replace(sweep, values=1e-12 * np.cos(np.arange(sweep.values.size) ** 2))


def shifted(sweep):
    damaged = mosforge.load(CARD, vt0=0.95, **sweep.geometry)
    return replace(sweep, values=damaged.dc(*sweep.voltages.values()).id)


FAULTS = {
    "four in parallel": (scaled(4), "times its neighbours: is m really 1?"),
    "a wrong width": (scaled(0.4), "are W and L right?"),
    "one file off": (scaled(1.5, "d"), "its own sweeps differ 1.5-fold"),
    "leaky": (shorted, "is it leaky"),
    "dead": (dead, "is it"),
    "damaged": (shifted, "mV above its neighbours'"),
}


def test_a_sound_folder_has_no_suspects():
    assert not screen(folder()).left_out


@pytest.mark.parametrize("place", [0, 5, 11])
@pytest.mark.parametrize("fault", FAULTS)
def test_each_fault_is_found_and_named(fault, place):
    change, evidence = FAULTS[fault]
    [suspect] = screen(folder((place, change))).suspects
    assert suspect.files == [f"dut{place}_idvg.csv", f"dut{place}_idvd.csv"]
    assert evidence in suspect.evidence


def test_a_quarter_of_bad_devices_does_not_move_the_card():
    spoilt = folder((0, scaled(4)), (6, scaled(4)), (8, shorted))
    with pytest.warns(mosforge.DataWarning, match="left out: dut0_idvg.csv"):
        card = mosforge.fit("rseries", spoilt).card
    assert mosforge.score(card, folder()).overall.on < 0.005
    kept = screen(spoilt, keep_all=True)
    assert len(kept.suspects) == 3 and not kept.left_out


def test_two_camps_are_told_and_the_one_of_more_sizes_is_taken():
    good = [s for i, size in enumerate(SIZES[:8:2]) for s in device(f"a{i}", size, seed=i)]
    fourfold = [scaled(4)(s) for i in range(6) for s in device(f"b{i}", SIZES[i % 2], seed=9 + i)]
    found = screen(with_repeats(good + fourfold))
    assert {s.file[0] for s in found.left_out} == {"b"} and len(found.suspects) == 6
    assert "4 devices of 4 sizes, and 6 devices of 2 sizes with 4 times" in found.camps[0]


@pytest.mark.parametrize(
    "names",
    [("m(8008_3_4", "m(8008_4_5", "m(8392_3_4"), ("dieA/m", "dieB/m", "dieC/m"), ("1", "2", "3")],
)
def test_repeats_are_separate_devices_with_a_scatter(names):
    gains = 0.95, 1, 1.05
    each = zip(names, gains, range(3), strict=True)
    sweeps = [
        scaled(gain)(s) for name, gain, seed in each for s in device(name, SIZES[0], seed=seed)
    ]
    score = mosforge.score(CARD, sweeps)
    assert [errors.on for _, errors in score.devices] == pytest.approx(
        [abs(1 / gain - 1) for gain in gains], abs=2e-3
    )
    [scatter] = scatter_of(score)
    assert (scatter.count, scatter.current, scatter.gain) == pytest.approx(
        (3, 0.05, 0.05), rel=0.03
    )


def test_files_of_one_device_stay_together_whatever_their_numbers():
    sweeps = device("x", SIZES[0])
    renamed = [replace(s, origin=f"run{'dg'.index(s.swept)}.csv:1") for s in sweeps]
    assert {sweep.repeat for sweep in with_repeats(renamed)} == {""}


def test_a_rounded_export_counts_once_but_a_second_measurement_twice():
    first, again = device("a", SIZES[0]), device("b", SIZES[0], seed=2)
    export = [
        replace(
            s, origin="export/all.csv:1", values=np.array([float(f"{i:.3e}") for i in s.values])
        )
        for s in first
    ]
    assert set(copies(export + first + again)) == set(export)


@pytest.fixture(scope="module")
def ihp(measured_data):
    return read_measurements(measured_data / "ihp-sg13g2/pmos").sweeps


def test_ihp_has_four_mislabelled_capacitances_and_one_leaky_gate(ihp):
    found = screen(ihp)
    names = sorted(PurePath(each.files[0]).name.split("~")[1][:12] for each in found.suspects)
    assert names == ["Cgds1_S351B_", "Cgds3_S351B_", "Cgdsb1_S351B", "Cgdsb3_S351B", "W0u3_L0u15_S"]
    assert not any(sweep.is_main_current for sweep in found.left_out)
    assert sum("CJBS" in name for name in found.copies) == 6


@pytest.mark.parametrize(("seed", "factors"), [(0, [4]), (1, [0.25]), (2, [2, 0.5, 10])])
def test_a_spoilt_quarter_of_ihp_is_found(ihp, seed, factors):
    devices = list(grouped((s for s in ihp if s.is_main_current), specimen_key).values())
    places = np.random.default_rng(seed).permutation(len(devices))[: len(devices) // 4]
    for place, factor in zip(places, np.resize(factors, len(places)), strict=True):
        devices[place] = list(map(scaled(factor), devices[place]))
    found = screen([sweep for own in devices for sweep in own])
    assert found.left_out == {sweep for place in places for sweep in devices[place]}


@pytest.mark.parametrize("family", ["nfet_01v8", "pfet_01v8", "nfet_05v0_nvt"])
def test_skywaters_fourfold_modules_are_found_by_their_currents(measured_data, family):
    read = read_measurements(measured_data / "sky130" / family, strict=True)
    found = screen(read.sweeps)
    left_out = {sweep.file for sweep in found.left_out}
    fourfold = {sweep.file for sweep in read.sweeps if "(26" in sweep.file}
    assert len(fourfold) == 16 and fourfold <= left_out and len(left_out - fourfold) <= 12
    assert bool(found.camps) == (family == "nfet_05v0_nvt")
