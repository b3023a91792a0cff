"""What a device simulator's table holds beside the current, and high temperatures."""

import numpy as np
import pytest

import mosforge
from mosforge.extract.measured.derived import capacitances_of
from mosforge.extract.measured.regions import least_rise
from mosforge.extract.readers import read_measurements
from mosforge.extract.readers.clean_csv import clean_csv
from simulations import fitted_table
from synthetic import lengths, measure


def read(folder, heading="", cells="", title="", name="a.csv"):
    rows = [f"{vg},1,{1e-5 * vg}{cells.format(vg=vg)}" for vg in (1, 1.1, 1.2, 1.3)]
    (folder / name).write_text("\n".join([*[title] * bool(title), f"Vg,Vd,Id{heading}", *rows, ""]))
    return read_measurements(folder / name, {"w": "2u", "l": "1u"})


@pytest.mark.parametrize(
    "given",
    [
        {"heading": ",temp_c", "cells": ",300"},
        {"heading": ",Temperature (°C)", "cells": ",300"},
        {"heading": ",Temp (K)", "cells": ",573.15"},
        {"heading": ",Temp", "cells": ",300C"},
        {"title": "Temp = 300 C"},
        {"title": "Temp (C) = 300"},
        {"title": "Temp,300,°C"},
        {"name": "a_300C.csv"},
    ],
)
def test_300_degrees_with_their_unit_are_read(tmp_path, given):
    assert read(tmp_path, **given).sweeps[0].temp == pytest.approx(300)


@pytest.mark.parametrize(
    "given", [{"heading": ",Temp", "cells": ",300"}, {"heading": ",temp_c", "cells": ",3000"}]
)
def test_a_temperature_that_is_in_doubt_is_refused(tmp_path, given):
    with pytest.raises(mosforge.InputError, match=r"a\.csv:2: a temperature of 30"):
        read(tmp_path, **given)


def test_the_gate_s_charge_gives_its_capacitance(tmp_path):
    [cgg] = capacitances_of(read(tmp_path, ",Qg (fC)", ",{vg}").sweeps)
    np.testing.assert_allclose(cgg.values, 1e-15)
    np.testing.assert_allclose(cgg.voltages["g"], [1.05, 1.15, 1.25])
    assert cgg.bridge.is_whole_gate


def test_a_charge_for_another_width_is_not_used(tmp_path):
    found = read(tmp_path, ",Qg (fC/um)", ",{vg}")
    assert not found.sweeps[0].others and any("another width" in note for note in found.notes)


def test_charge_and_ionisation_scale_with_the_width_and_read_back(tmp_path):
    table = np.genfromtxt(fitted_table("gcsoi"), delimiter=",", names=True)
    (tmp_path / "clean.csv").write_text(
        clean_csv(read_measurements(fitted_table("gcsoi"), {"w": "3u"}).sweeps)
    )
    sweeps = read_measurements(tmp_path / "clean.csv").sweeps
    for key, heading in (("qg", "qg_c_per_um"), ("ii", "iii_a_per_um")):
        found = np.hstack([sweep.others[key] for sweep in sweeps])
        np.testing.assert_allclose(np.sort(found), np.sort(3 * table[heading]), rtol=1e-6)


@pytest.mark.parametrize("noise", [1e-5, 1e-3])
def test_the_floor_of_gds_follows_the_noise(noise):
    card = mosforge.load_card("rseries")
    outputs = [s for s in measure(card, lengths(*range(2, 9)), 2, noise=noise) if s.swept == "d"]
    assert np.median(list(map(least_rise, outputs))) == pytest.approx(4 * 2**0.5 * noise, rel=0.3)
