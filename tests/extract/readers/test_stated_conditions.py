"""What a name, a title or a setting states is used, or else it is named in a warning."""

import json

import numpy as np
import pytest
from pytest import approx

from mosforge import InputError
from mosforge.extract.readers import read_measurements
from support import ROOT

FILES = ROOT / "tests/data/files"
EXPECTED = json.loads((FILES / "EXPECTED.json").read_text())
ROWS = "0.4,2e-12\n0.6,3.1e-9\n0.8,1.4e-6\n1.0,1.2e-5\n1.2,2.3e-5\n"
CURVE = f"Vg,Id\n{ROWS}"
USUAL = {"vd": 0.1, "type": "nmos"}


def read(folder, name, text=CURVE, given=USUAL, **options):
    (path := folder / name).parent.mkdir(exist_ok=True)
    path.write_text(text)
    found = read_measurements(folder, given, **options)
    return found.sweeps, " ".join(note for note in found.notes if note.startswith("WARNING"))


@pytest.mark.parametrize("name", EXPECTED)
def test_files_that_were_misread_or_refused(name, cli):
    case = EXPECTED[name]
    assert cli("read", FILES / name, *case["args"], "-o", "clean.csv")[0] == 0
    rows = [
        {"id": value, "temp": s.temp} | {f"v{t}": v[row] for t, v in s.voltages.items()}
        for s in read_measurements("clean.csv").sweeps
        for row, value in enumerate(s.values)
    ]
    assert len(rows) == case["rows"]
    assert approx(case["point"]) in [{key: row[key] for key in case["point"]} for row in rows]


@pytest.mark.parametrize(
    ("name", "celsius"),
    [("a_4K", -269.15), ("a_4p2K", -268.95), ("a_4.2_K", -268.95), ("a_50mK", -273.1),
     ("T77k", -196.15), ("a_temp85", 85), ("a_temp_m40", -40), ("a_neg40C", -40), ("a_T5C", 5),
     ("a_85degC", 85), ("a_150C-15min_85C", 85), ("anneal_400C_300K", 26.85), ("10K/a", -263.15),
     ("a_300K_10s", 26.85)],
)  # fmt: skip
def test_a_temperature_in_a_name(name, celsius, tmp_path):
    [sweep], warned = read(tmp_path, f"{name}.csv")
    assert sweep.temp == approx(celsius) and ("kelvin" in warned) == (celsius < -203)


@pytest.mark.parametrize(
    ("name", "volts"),
    [("VB_1.5", 1.5), ("a_VB_-1.2", -1.2), ("a_Vbm0p6", -0.6), ("Vsub_-2", -2), ("Vb0v5_a", 0.5),
     ("a_Vbs_-300_mV", -0.3), ("Vb-0.9/a", -0.9), ("a_Vbg0.5V", 0.5)],
)  # fmt: skip
def test_a_bias_in_a_name(name, volts, tmp_path):
    [sweep], warned = read(tmp_path, f"{name}.csv")
    assert sweep.voltages["b"] == approx(volts) and not warned


@pytest.mark.parametrize(
    ("name", "title", "named"),
    [("a_150C-15min", "", "150C"), ("a_150C15min", "", "150C"), ("a_RTA_300C", "", "300C"),
     ("a_200C_annealed", "", "200C"), ("a_30min_250C", "", "250C"), ("150C-15min/a", "", "150C"),
     ("nmos-40C", "", "40C"), ("a_25C_85C", "", "85C"), ("a_77k", "", "77k"), ("a_T85", "", "T85"),
     ("a_LN2", "", "LN2"), ("a_R_10K", "", "10K"), ("a_Vb_2", "", "Vb_2"), ("W10_L1", "", "W10"),
     ("a", "Measured at 77 K", "77 K"), ("a", "Annealed at T = 200 C", "200 C"),
     ("a", "T = 150 C for 15 min", "150 C"), ("a", "Run with Vb -1.2 V", "Vb -1.2 V")],
)  # fmt: skip
def test_what_is_not_used_is_named(name, title, named, tmp_path):
    [sweep], warned = read(tmp_path, f"{name}.csv", f"{title}\n{CURVE}")
    assert (sweep.temp, sweep.voltages["b"].any(), sweep.geometry) == (27, False, {})
    assert f"'{named}' in " in warned and "is not used" in warned
    stated = {"temp": 30, "vb": 0, "w": "1u", "l": "1u"}
    assert not read(tmp_path, f"{name}.csv", f"{title}\n{CURVE}", USUAL | stated)[1]


@pytest.mark.parametrize("name", ["Id_Vg_2", "IdVd_run3", "W12_die4", "T1_100kHz", "2024-03-01"])
def test_an_ordinary_name_gets_no_warning(name, tmp_path):
    assert not read(tmp_path, f"{name}.csv")[1]


def test_the_public_folders_get_no_such_warning(measured_data):
    for folder in ("ihp-sg13g2/nmosHV", "sky130/pfet_01v8"):
        notes = read_measurements(measured_data / folder).notes
        assert not [note for note in notes if "looks like" in note]


@pytest.mark.parametrize(
    "title", ["IG", "Gate leakage", "Isub (A)", "gm", "IS", "# Ig vs Vg", "IG (Vb=0)", "Data: IG"]
)
@pytest.mark.parametrize("heading", ["VG,VD=0.1\n", ""])
def test_a_block_of_another_reading_is_left_out(title, heading, tmp_path):
    text = f"ID\nVG,VD=0.1\n{ROWS}\n{title}\n{heading}{ROWS.replace('e-', 'e-1')}"
    [sweep], _ = read(tmp_path, "a.csv", text)
    assert sweep.values[-1] == 2.3e-5


def test_a_file_of_another_reading_alone_is_no_measurement(tmp_path):
    with pytest.raises(InputError, match="no measurement"):
        read(tmp_path, "a.csv", f"IG\nVG,VD=0.1\n{ROWS}")


def test_a_bias_that_is_written_once_for_each_curve(tmp_path):
    curves = (
        f"{vd}{ROWS.replace('0.', ',0.').replace('1.0,', ',1.0,').replace('1.2,', ',1.2,')}"
        for vd in (0.1, 1)
    )
    sweeps, _ = read(tmp_path, "a.csv", "Vd,Vg,Id\n" + "".join(curves), {"type": "nmos"})
    assert [set(sweep.voltages["d"]) for sweep in sweeps] == [{0.1}, {1}]


def test_a_file_that_is_cut_short_is_still_refused(tmp_path):
    text = "Vg,Id,Vd\n" + ROWS.replace("\n", ",0.1\n").removesuffix(",0.1\n")
    with pytest.raises(InputError, match=r"a\.csv:6: has 2 cells for 3 headings"):
        read(tmp_path, "a.csv", text)


def test_a_row_of_values_below_a_row_of_names(tmp_path):
    [sweep], _ = read(tmp_path, "a.csv", f"W (um),L (um),Temp\n10,0.5,85\n\n{CURVE}")
    assert (sweep.geometry, sweep.temp) == (approx({"w": 1e-5, "l": 5e-7}), 85)


def test_the_units_between_the_names_and_the_values(tmp_path):
    [sweep], _ = read(
        tmp_path, "a.csv", f"Name,Lg,Temp,W\nUnit,nm,K,-\nValue,130,300,1e-6\n{CURVE}"
    )
    assert (sweep.geometry, sweep.temp) == (approx({"w": 1e-6, "l": 1.3e-7}), approx(26.85))


@pytest.mark.parametrize("title", ["Ig compliance = 1 mA", "Ig = 0", "Id and Ig were measured"])
def test_a_title_that_only_mentions_another_reading(title, tmp_path):
    assert len(read(tmp_path, "a.csv", f"{title}\nVG,VD=0.1\n{ROWS}")[0]) == 1


def test_a_die_that_is_measured_backwards_is_still_another_die(tmp_path):
    rows = ROWS.split()
    text = "\n".join(["Vg,Id,die", *(f"{r},1" for r in rows), *(f"{r},2" for r in rows[::-1])])
    with pytest.raises(InputError, match="--where die=1"):
        read(tmp_path, "a.csv", text + "\n")


@pytest.mark.parametrize("pattern", ["chip3/", "./chip3/*", "chip3\\\\*.csv"])
def test_a_table_of_settings_may_name_a_folder(pattern, tmp_path):
    (tmp_path / "mosforge.toml").write_text(f'["{pattern}"]\ntemp = "85K"\n')
    [sweep], warned = read(tmp_path, "chip3/a.csv")
    assert sweep.temp == approx(-188.15) and not warned


def test_settings_that_match_nothing_are_named(tmp_path):
    (tmp_path / "other.csv").write_text(CURVE)
    text = 'columns = { I9 = "ib" }\n["chip4/*"]\ntemp = 85\n["other.*"]\ntemp = 30\n'
    (tmp_path / "mosforge.toml").write_text(text)
    (tmp_path / "a.csv").write_text(CURVE)
    notes = " ".join(read_measurements(tmp_path / "a.csv", USUAL).notes)
    assert '["chip4/*"] matches no file' in notes and "'i9'" in notes and "other" not in notes


def test_a_comma_in_an_option_is_named(tmp_path):
    assert "decimal mark" in read(tmp_path, "a.csv", given=USUAL | {"temp": "27,85"})[1]


@pytest.mark.parametrize(("heading", "meaning", "unit"), [("", "f", 1), ("x y", "f_kHz", 1e3)])
def test_the_columns_of_a_spectrum_can_be_named(heading, meaning, unit, tmp_path):
    (path := tmp_path / "a.txt").write_text(f"{heading}\n10 2e-13\n100 2e-14\n1000 2e-15\n")
    columns, given = {"1": meaning, "2": "Svg"}, USUAL | {"vg": 1}
    [found] = read_measurements(path, given, with_spectra=True, columns=columns).spectra
    assert found.hertz == approx(unit * np.array([10, 100, 1000]))
