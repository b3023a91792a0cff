"""Instruments' formats, folders, limits, fuzzing and the `read` command."""

import contextlib
import random
import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from mosforge.extract.measured.sweep import Bridge
from mosforge.extract.readers import formats, read_measurements, workbook
from mosforge.extract.readers.clean_csv import clean_csv
from mosforge.extract.readers.headings import Vocabulary
from mosforge.extract.readers.keithley import read_workbook
from mosforge.extract.readers.table import Notes
from mosforge.reference.base.errors import InputError
from support import ROOT

TCAD = ROOT / "tests" / "data" / "tcad"
GCSOI = ROOT / "docs" / "example" / "measurements"
MDM = """! VERSION = 6.00
BEGIN_HEADER
 ICCAP_INPUTS
  VG V B GROUND SMU4 0.001 LIN 1 0 -1 3 -0.5
  VD V S GROUND SMU1 0.002 LIST 2 2 -0.1 -1
  VB V C GROUND SMU3 0.1 CON 0.6
  VS V E GROUND SMU2 0.1 CON 0
 ICCAP_OUTPUTS
  IG I B GROUND SMU4 B
  ID I S GROUND SMU1 B
 ICCAP_VALUES
  TYPE "-1"
  TEMP "-40.0000 "
  MAIN.W "2.000m"
  MAIN.L "130.0n"
  MAIN.AS "3.400p"
  MAIN.M "12"
END_HEADER

BEGIN_DB
 ICCAP_VAR VD -0.1
 #VG IG ID
 0 0 -1e-009
 -0.5 0 -2e-005
 -1 0 -3e-004
END_DB

BEGIN_DB
 ICCAP_VAR VD -1
 #VG IG ID
 0 0 -2e-009
 -0.5 0 -4e-005
 -1 0 -2e-003
END_DB
"""
RUN = """SetupTitle, Output
TestParameter, Channel.VName, Vg, Vd, Vs, Vsub
TestParameter, Channel.Mode, V, V, COMMON, V
TestParameter, Channel.Func, VAR2, VAR1, CONST, CONST
TestParameter, Measurement.Primary.Compliance, 0.004
TestParameter, Measurement.Secondary.Start, 1
TestParameter, Measurement.Secondary.Step, 0.5
TestParameter, Measurement.Bias.Source, 0, 0, 0, -1
Dimension1, 3, 3
Dimension2, 2, 2
DataName, Vd, Id
DataValue, 0, 0
DataValue, 1, 0.001
DataValue, 2, 0.002
DataValue, 0, 0
DataValue, 1, 0.003
DataValue, 2, 0.004
"""
CSV = """W = 10 um; T = 300 K
L (um),lot,Vd (V),Vg,Id @ Vb=0,Id @ Vb=-1V
,,V,V,mA,mA
1,a,0.1,0,1e-6,1e-7
1,a,0.1,0.5,0.01,0.002
1,a,0.1,1,0.2,0.13
"""


def capacitance_mdm(inputs, output, comment):
    swept = inputs.split()[0]
    return (
        f"BEGIN_HEADER\nICCAP_INPUTS\n{inputs}\nICCAP_OUTPUTS\n{output} CM B\nICCAP_VALUES\n"
        f'TYPE "1"\nCOMMENT "{comment}"\nEND_HEADER\nBEGIN_DB\n#{swept} {output.split()[0]}\n'
        "1 1e-12\n2 2e-12\nEND_DB\n"
    )


RAMP = "CM 0.1 LIN 1 1 2 2 1"
HELD = "\nvs V S GROUND CM 0.1 CON 0\nvg V G GROUND CM 0.1 CON 0"
# The file's inputs, output and comment; then the bridge, and d, g, s, b at the first reading.
CAPACITANCES = [
    (f"vg V G D {RAMP}", "cg_sdb C G D", "G-High, S/D+B-Low", "g dsb", [0, 1, 0, 0]),
    (f"vg V G D {RAMP}", "cg_sd C G D", "", "g ds", [0, 1, 0, 0]),
    (f"vd V D GROUND {RAMP}{HELD}", "cd_g C D G", "B+S/D-High, G-Low", "dsb g", [1, 0, 1, 1]),
    (f"vg V B G {RAMP}", "cox C B G", "B-High, G-Low", "g b", [0, -1, 0, 0]),
    (f"vb V B D {RAMP}", "cbd C B D", "B-High, S/D-Low", "b d", [-1, 0, 0, 0]),
    (f"vb V B S {RAMP}", "cbs C B S", "B-High, S/D-Low", "b s", [0, 0, -1, 0]),
]


def keithley_sheets():
    def settings(title, body):
        return [
            *(["====="], [title], ["====="]),
            ["Device Terminal", "Source", "Drain", "Gate", "Bulk"],
            ["Forcing Function", "Common", "Voltage Sweep", "Voltage Step", "Voltage Bias"],
            ["Start/Level", "0", "0", "1", body],
            ["Step", "N/A", "0.5", "2", "N/A"],
            ["Number of Points", "N/A", "4", "2", "0"],
            ["Compliance", "N/A", "0.01", "0.1", "0.1"],
        ]

    data = [
        ["DrainI(1)", "DrainV(1)", "GM(1)", "DrainI(2)", "DrainV(2)", "GM(2)"],
        [0, 0, "#REF", 0, 0, "#REF"],
        [1e-3, 0.5, 1, 4e-3, 0.5, 2],
        [7e22, 1, 3, 8e-3, 1, 4],
        [2e-3, 1.5, 5, 1e-2, 1.5, 6],
    ]
    both = settings("Append 1", "-2") + settings("Initial Run", "-1")
    return {"Data": data, "Calc": [], "Settings": both, "Append1": [row[:] for row in data]}


def save_workbook(path, sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def read(folder, name, text):
    (folder / name).write_text(text)
    return read_measurements([folder / name]).sweeps


def test_mdm(tmp_path):
    low, high = read(tmp_path, "nmos_L5u.mdm", MDM)
    assert high.geometry == {"w": 2e-3, "l": 130e-9, "m": 12, "as": 3.4e-12}
    assert (high.polarity, high.temp, high.swept) == (-1, -40, "g")
    assert [v[1] for v in high.voltages.values()] == [-1, -0.5, 0, 0.6]
    assert list(low.values) == [-1e-9, -2e-5, -3e-4]
    assert [*low.limited, *high.limited] == [False] * 5 + [True]


@pytest.mark.parametrize(("name", "text"), [("a.mdm", MDM), ("a.csv", RUN)], ids=["mdm", "run"])
def test_a_file_cut_after_any_line_is_refused(tmp_path, name, text):
    lines = text.splitlines(keepends=True)
    for count in range(1, len(lines)):
        with pytest.raises(InputError, match=rf"{name}:\d+: "):
            read(tmp_path, name, "".join(lines[:count]))


def test_mdm_with_a_row_missing(tmp_path):
    with pytest.raises(InputError, match=r":25: this block has 2 rows, but the header declares 3"):
        read(tmp_path, "a.mdm", MDM.replace(" -0.5 0 -2e-005\n", ""))


@pytest.mark.parametrize(("inputs", "output", "comment", "leads", "first"), CAPACITANCES)
def test_mdm_capacitances(tmp_path, inputs, output, comment, leads, first):
    [sweep] = read(tmp_path, "a.mdm", capacitance_mdm(inputs, output, comment))
    assert sweep.bridge == Bridge(*map(tuple, leads.split()), has_channel="cox" not in output)
    assert [voltage[0] for voltage in sweep.voltages.values()] == first


def test_a_capacitance_between_unknown_nodes_is_refused(tmp_path):
    with pytest.raises(InputError, match=r":5: it cannot be told between which terminals"):
        read(tmp_path, "a.mdm", capacitance_mdm(f"vg V G GROUND {RAMP}", "c1 C H L", ""))


def test_easyexpert_takes_steps_and_biases_from_each_run(tmp_path):
    sweeps = read(tmp_path, "a.csv", RUN + RUN.replace("0, 0, -1", "0, 0, -2"))
    biases = [(s.voltages["g"][0], s.voltages["b"][0]) for s in sweeps]
    assert biases == [(1, -1), (1.5, -1), (1, -2), (1.5, -2)]
    assert (list(sweeps[1].values), list(sweeps[1].limited)) == ([0, 3e-3, 4e-3], [0, 0, 1])


def test_keithley_takes_steps_and_biases_from_the_settings(tmp_path):
    sheets = keithley_sheets()
    sweeps = read_measurements([save_workbook(tmp_path / "a.xlsx", sheets)]).sweeps
    biases = [(s.voltages["g"][0], s.voltages["b"][0]) for s in sweeps]
    assert biases == [(1, -1), (3, -1), (1, -2), (3, -2)]
    assert (list(sweeps[0].voltages["d"]), list(sweeps[0].values)) == (
        [0, 0.5, 1.5],
        [0, 1e-3, 2e-3],
    )
    assert list(sweeps[1].limited) == [0, 0, 0, 1]
    sheets["Data"].pop()
    with pytest.raises(InputError, match=r"\[Data\].*has 4 points, not 3"):
        read_measurements([save_workbook(tmp_path / "a.xlsx", sheets)])


def test_a_folder_skips_other_files_and_lists_damaged_ones(tmp_path):
    (tmp_path / "sub").mkdir()
    for name in ("sub/c.mdm", "b.MDM", "a.mdm"):
        (tmp_path / name).write_text(MDM)
    others = ("LICENSE", "notes.txt", "plot.png", "~$a.xlsx", ".hidden.csv", "vth.csv")
    for name in others:
        (tmp_path / name).write_text("l,vth\n1,2\n")
    (tmp_path / "junction.mdm").write_text(MDM.replace("ID", "IB"))
    found = read_measurements([tmp_path, tmp_path / "a.mdm"])
    assert [Path(s.origin).name[0] for s in found.sweeps] == list("aabbcc")
    assert sum("skipped" in note for note in found.notes) == 4
    assert any("a.mdm and 2 more files: some readings" in note for note in found.notes)
    for name in (*others, "junction.mdm", "absent.csv"):
        with pytest.raises(InputError, match=re.escape(name)):
            read_measurements([tmp_path / name])
    (tmp_path / "sub/d.xls").write_bytes(workbook.OLD_MARK + bytes(600))
    with pytest.raises(InputError, match=r"d\.xls: is a damaged"):
        read_measurements([tmp_path], strict=True)
    with pytest.raises(InputError, match=r"d\.xls: is a damaged"):
        read_measurements([tmp_path, tmp_path / "sub/d.xls"])
    lenient = read_measurements([tmp_path])
    assert len(lenient.sweeps) == 6 and re.search(r"d\.xls: is a damaged", *lenient.unread)
    (tmp_path / "sub/c.mdm").unlink()
    with pytest.raises(InputError, match=r"d\.xls: is a damaged"):
        read_measurements([tmp_path / "sub"])


def test_limits(tmp_path, monkeypatch):
    with (tmp_path / "big.csv").open("wb") as stream:
        stream.truncate(200_000_001)
    with pytest.raises(InputError, match="limit of 200,000,000 bytes"):
        read_measurements([tmp_path / "big.csv"])
    with pytest.raises(InputError, match="limit of 2,000,000 lines"):
        read(tmp_path, "long.csv", CSV + "\n" * formats.MOST_ROWS)
    with pytest.raises(InputError, match="limit of 2,000 columns"):
        read(tmp_path, "wide.csv", "Vg,Id" + ",x" * 2000 + "\n1,2\n")
    monkeypatch.setattr(workbook, "MOST_BYTES", 10**6)
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", bytes(10**6 + 1))
    with pytest.raises(InputError, match="unpacks to more"):
        read_measurements([tmp_path / "a.xlsx"])


JUNK = [
    "",
    "0",
    "-1",
    "1e308",
    "1e-320",
    "nan",
    "inf",
    "9" * 30,
    '"',
    "#",
    "µ",
    "\n",
    ",",
    "=",
    "Id",
]
JUNK += ["Vg", "Cgg", "(2)", "END_DB", "LOG", "SYNC", "sweep", "type", "limited", "²", "\0", "W=1u"]


def mutated(text, generator):
    parts = re.split(r"([\s,]+)", text)
    for _ in range(generator.randint(1, 3)):
        at = generator.randrange(len(parts))
        parts[at : at + generator.choice((0, 1, 1, 5))] = [generator.choice(JUNK + parts)]
    return "".join(parts)


@pytest.mark.parametrize(
    "text", [MDM, RUN, CSV, capacitance_mdm(*CAPACITANCES[2][:3])], ids=["mdm", "run", "csv", "cv"]
)
def test_fuzzed_text_is_read_or_refused(tmp_path, text, count=120):
    generator, accepted = random.Random(5), 0
    for _ in range(count):
        with contextlib.suppress(InputError):
            for sweep in read(tmp_path, "a.txt", mutated(text, generator)):
                assert np.isfinite([sweep.values, *sweep.voltages.values()]).all()
            accepted += 1
    assert 0 < accepted < count


def test_fuzzed_workbooks_are_read_or_refused(tmp_path, count=200):
    generator, words, refused = random.Random(6), Vocabulary("dgsb", []), 0
    for _ in range(count):
        sheets = {
            name: [(n, [*map(str, row), *[""] * (6 - len(row))]) for n, row in enumerate(rows, 1)]
            for name, rows in keithley_sheets().items()
        }
        for name in ("Data", "Settings", "Settings"):
            generator.choice(sheets[name])[1][generator.randrange(6)] = generator.choice(JUNK)
        try:
            read_workbook("a", sheets, words, Notes())
        except InputError:
            refused += 1
    assert 0 < refused < count
    fuzz_bytes(save_workbook(tmp_path / "a.xlsx", keithley_sheets()), tmp_path, count // 10)


def fuzz_bytes(sample, folder, count):
    generator, path = random.Random(7), folder / f"fuzzed{sample.suffix}"
    for _ in range(count):
        data = bytearray(sample.read_bytes())
        data[generator.randrange(len(data))] = generator.randrange(256)
        path.write_bytes(data[: generator.choice((len(data), len(data) // 2))])
        with contextlib.suppress(InputError):
            assert read_measurements([path]).sweeps


def assert_reads_back(sweeps, folder):
    again = read(folder, "clean.csv", clean_csv(sweeps))

    def described(sweep):
        arrays = sweep.values, sweep.limited, *sweep.voltages.values()
        facts = sweep.geometry, sweep.polarity, sweep.temp, sweep.swept, sweep.bridge
        facts += (
            sweep.terminal,
            sweep.repeat,
            {t: i.tolist() for t, i in sorted(sweep.others.items())},
        )
        return repr([*facts, *(array.tolist() for array in arrays)])

    assert list(map(described, again)) == list(map(described, sweeps))


DIODE = """BEGIN_HEADER
 ICCAP_INPUTS
  vb V B GROUND SMU4 0.1 CON 0
  vs V S GROUND SMU3 0.1 LIN 1 -0.6 0.6 3 0.6
 ICCAP_OUTPUTS
  ib I GROUND S SMU3 B
 ICCAP_VALUES
  TYPE "1"
  MAIN.W "1u"
  MAIN.L "1u"
  MAIN.AS "37.5n"
END_HEADER
BEGIN_DB
 #vs ib
 -0.6 2e-4
 0 0
 0.6 -1e-12
END_DB
"""
UNNAMED_LEADS = """BEGIN_HEADER
 ICCAP_INPUTS
  vbc V B C CM 0.0001 LIN 1 -1 1 3 1
 ICCAP_OUTPUTS
  cbc C B C CM B
END_HEADER
BEGIN_DB
 #vbc cbc
 -1 1e-12
 0 2e-12
 1 9e-12
END_DB
"""


def test_a_diode_has_an_area_and_no_gate(tmp_path):
    [sweep] = read(tmp_path, "d.mdm", DIODE)
    assert (sweep.terminal, sweep.junction, sweep.geometry) == ("s", "s", {"as": 3.75e-8})
    assert sweep.values.tolist() == [-2e-4, 0, 1e-12]


@pytest.mark.parametrize(("word", "low"), [("GDS", "ds"), ("GDSB", "dsb"), ("cgg", "dsb")])
def test_a_files_name_can_say_which_capacitance_it_holds(tmp_path, word, low):
    [sweep] = read(tmp_path, f"nfet_15p65_by_0p50_m384(5_{word}).mdm", UNNAMED_LEADS)
    assert sweep.bridge == Bridge(("g",), tuple(low)) and sweep.across("g").tolist() == [-1, 0, 1]
    assert sweep.geometry == {"w": 15.65e-6, "l": 0.5e-6, "m": 384}
    with pytest.raises(InputError, match="cannot be told"):
        read(tmp_path, "nfet_15p65_by_0p50.mdm", UNNAMED_LEADS)


def test_gate_and_body_currents_come_along_in_their_own_units(tmp_path):
    table = "repeat,Vg,Vd,Id (mA),Ig (pA),Ib\nA,0,1,0,1,x\nA,1,1,2,3,y\nB,0,1,0,1,\nB,1,1,3,4,\n"
    first, second = read(tmp_path, "a.csv", table)
    assert (first.repeat, second.repeat, list(first.others)) == ("A", "B", ["g"])
    assert second.others["g"] == pytest.approx([1e-12, 4e-12], abs=0)


def test_the_clean_csv_reads_back(tmp_path):
    sweeps = read(tmp_path, "a.mdm", MDM) + read(tmp_path, "a.csv", CSV)
    sweeps += read(tmp_path, "b.csv", RUN) + read(tmp_path, "d.mdm", DIODE)
    for case in CAPACITANCES:
        sweeps += read(tmp_path, "c.mdm", capacitance_mdm(*case[:3]))
    assert_reads_back(sweeps, tmp_path)


def test_the_command_on_the_simulated_devices(cli):
    status, out, err = cli("read", GCSOI, TCAD, "--bias", "vd=0.05", "--strict")
    assert (status, out) == (2, "") and "--where nb_cm3=1e+17 a=0 ld_um=0" in err
    chosen = "--where", "nb_cm3=1e17", "a=0", "ld_um=0"
    status, out, err = cli(
        "read", GCSOI, TCAD, "--bias", "vd=0.05", *chosen, "--w", "2u", "-o", "a.csv"
    )
    assert status == 0 and "rsce_vth.csv" in err
    assert re.search(r"w=2e-6 l=4e-6 lld=1e-6 +nmos +27 +\d+ Id-Vd, 2 Id-Vg", out)
    assert cli("read", "a.csv")[1] == out.removesuffix("wrote a.csv\n")
    assert "overwritten" in cli("read", "a.csv", "-o", "a.csv")[2]
    assert "write NAME=VALUE" in cli("read", "a.csv", "--geometry", "nf")[2]


def test_the_published_measurements(measured_data, tmp_path):
    folders = "ihp-sg13g2-nmos", "sky130-nfet", "keithley-4200", "easyexpert"
    ihp, sky, keithley, easy = (read_measurements([measured_data / f]).sweeps for f in folders)
    assert sum(sweep.bridge is not None for sweep in ihp) == 14
    assert {sweep.temp for sweep in ihp} == {-40, 27, 125}
    assert sky[0].geometry == {"w": 0.42e-6, "l": 0.15e-6, "m": 1680}
    assert [sweep.voltages["g"][0] for sweep in keithley] == [0, 1, 2, 3, 4, 5, 6] * 2
    assert [sweep.voltages["g"][0] for sweep in easy] == list(range(-5, 6))
    assert_reads_back(ihp + sky + keithley + easy, tmp_path)
    fuzz_bytes(min((measured_data / "keithley-4200").glob("*.xls")), tmp_path, 20)
