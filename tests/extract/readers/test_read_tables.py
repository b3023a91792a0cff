"""Plain tables. Every file holds the same square-law currents, so the right values are known."""

import numpy as np
import openpyxl
import pytest

from mosforge.extract.measured.sweep import Bridge
from mosforge.extract.readers import read_measurements
from mosforge.extract.readers.compliance import at_compliance
from mosforge.extract.readers.headings import Vocabulary
from mosforge.extract.readers.statements import in_file_name
from mosforge.extract.readers.table import Notes, Quantity, Table
from mosforge.reference.base.errors import InputError

GATES, DRAINS = (0.0, 0.25, 0.5, 0.75, 1.0, 1.25), (0.05, 1.2)
BIASES = [(vd, vg) for vd in DRAINS for vg in GATES]


def current(vd, vg):
    return round(1.37e-4 * (vg + 0.1) ** 2 * vd, 12)


def table(header, row=lambda vd, vg, i: (vd, vg, i), mark=",", biases=BIASES):
    rows = (mark.join(map(str, row(vd, vg, current(vd, vg)))) for vd, vg in biases)
    return "\n".join([header, *rows]) + "\n"


def wide(header, scale=1):
    rows = (",".join(map(str, [vg, *(scale * current(vd, vg) for vd in DRAINS)])) for vg in GATES)
    return "\n".join([header, *rows]) + "\n"


def one_curve(titles, vd=0.05):
    return table(f"{titles}\nVg,Id", lambda vd, vg, i: (vg, i), biases=[(vd, g) for g in GATES])


@pytest.fixture
def read(tmp_path):
    def run(content, name="data.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_measurements([tmp_path / name], **options)

    return run


def assert_is_the_device(sweeps, sign=1):
    assert len(sweeps) == 2
    for sweep, vd in zip(sweeps, DRAINS, strict=True):
        assert (sweep.swept, sweep.polarity) == ("g", sign)
        np.testing.assert_allclose(sweep.across("g"), GATES, atol=1e-12)
        np.testing.assert_allclose(sweep.across("d"), vd)
        np.testing.assert_allclose(sweep.across("b"), 0)
        np.testing.assert_allclose(sweep.values, [sign * current(vd, vg) for vg in GATES])


def milli(vd, vg, i):
    return vd, vg, i * 1e3


CLEAN = table("Vd,Vg,Id")
SAME = {
    "clean": CLEAN,
    "names": table("DrainV,V_G,IDS"),
    "words": table("Drain Voltage [V],Gate voltage (V),Drain Current / A"),
    "units": table("vds_mv,VGS (V),Id (µA)", lambda vd, vg, i: (vd * 1e3, vg, i * 1e6)),
    "code page": table("Vd,Vg,Id (µA)", lambda vd, vg, i: (vd, vg, i * 1e6)).encode("cp1252"),
    "unit row": table("Vd,Vg,Id\nV,V,mA", milli),
    "unit in title": table("All currents in mA\nVd,Vg,Id", milli),
    "two-line heading": table('Vd,Vg,"Id\n(mA)"', milli),
    "units in cells": table("Vd,Vg,Id", lambda vd, vg, i: (f"{vd}V", vg, f"{i * 1e6} uA")),
    "utf-16": table("Vd\tVg\tId", mark="\t").replace("\n", "\r\n").encode("utf-16"),
    "decimal commas": "\ufeff" + table("Vd;Vg;Id", mark=";").replace(".", ","),
    "spaces": table("Id Vg sweep\n# Vd (V)  Vg (V)  Id (mA)", milli, "   "),
    "titles and gaps": "Run 7, by Ann\n\n" + CLEAN.replace("\n", "\n,,\n") + "End of data\n",
    "drain innermost": table("Vd,Vg,Id", biases=[(d, g) for g in GATES for d in DRAINS]),
    "type of test": table("Vd,Vg,Id,Type", lambda *row: (*row, "IdVg")),
    "only Is": table("Vd,Vg,Is", lambda vd, vg, i: (vd, vg, -i)),
    "current out of drain": table("Vd,Vg,Id", lambda vd, vg, i: (vd, vg, -i)),
    "raised source": table("Vd,Vg,Vs,Vb,Id", lambda vd, vg, i: (vd + 1, vg + 1, 1, 1, i)),
    "magnitude too": table("Vd,Vg,abs(Id),Id,Ig,gm", lambda vd, vg, i: (vd, vg, 1, i, 0, 7 * i)),
    "wide": wide("Vg,Id @ Vd=0.05V,Id (Vd = 1.2 V)"),
    "wide with units": wide("Vg,Id (mA) at Vds=50mV,Id (mA) at Vds=1.2V", 1e3),
    "wide, biases alone": wide("Drain current (mA)\nVgs,Vds=0.05,Vds=1.2", 1e3),
    "numbered": table(
        "Vg,Vd(2),Id(1),Vd(1),Id（2）",
        lambda vd, vg, i: (vg, 1.2, i, vd, current(1.2, vg)),
        biases=BIASES[:6],
    ),
    "stacked": one_curve("Vds: 50 mV") + one_curve("Vds,1.2,V", 1.2),
    "one header": one_curve("Vd=0.05") + one_curve("# Vd=1.2", 1.2).replace("Vg,Id\n", ""),
}


@pytest.mark.parametrize("form", SAME)
def test_an_ordinary_file_reads_as_the_clean_one(read, form):
    assert_is_the_device(read(SAME[form]).sweeps)


@pytest.mark.parametrize(
    ("text", "given", "note"),
    [
        (table("Vd,Vg,Id", lambda *row: [-x for x in row]), {}, "taken as pMOS"),
        (table("Vd,Vg,Id", lambda vd, vg, i: (-vd, -vg, i)), {}, "sign is reversed"),
        (table("Vsd,Vsg,Isd"), {}, "taken as pMOS"),
        (CLEAN, {"type": "pmos"}, "saved as magnitudes"),
        ("PMOS\n" + CLEAN, {}, "saved as magnitudes"),
        (table("Vd,Vg,Vs,Vb,Id", lambda d, g, i: (2 - d, 2 - g, 2, 2, -i)), {}, "not at 0 V"),
    ],
)
def test_a_pmos_gets_its_real_signs(read, text, given, note):
    found = read(text, given=given)
    assert_is_the_device(found.sweeps, -1)
    assert note in "\n".join(found.notes)


REFUSED = {
    r":13: has 2 cells for 3": CLEAN.rpartition(",")[0],
    r":4: .*cut short": "Vd,Vg,Id\n1,0,1.1e-07\n1,1,1.2e-06\n1,2,1.2",
    r":2: .*decimal commas": CLEAN.replace(".", ","),
    r":3: Vg: 'x' is not a number": CLEAN.replace("0.25", "x", 1),
    r":3: Vg is missing": CLEAN.replace("0.25", "", 1),
    r":1: .*no numbers": "Vd,Vg,Id\n",
    r":3: Vd is not stated; .*--bias": one_curve("title"),
    r"Vd is not stated": one_curve("Vd = 0.05 to 1.2 V"),
    r":2: Vd is stated with two": one_curve("Vd=1\nVd=2"),
    r":1: the unit of 'Id \(a.u.\)'": table("Vd,Vg,Id (a.u.)"),
    r":1: the unit of 'Id \(\?A\)'": table("Vd,Vg,Id (?A)"),
    r"'ID' and 'Ids' both head": table("ID,Vd,Vg,Ids", lambda *row: (1, *row)),
    r":2: 'x1e-3' cannot be the unit": table("Vd,Vg,Id\n,,x1e-3", milli),
    r"give the unit": table("Vd,Vg,Id", lambda vd, vg, i: (vd, vg, i * 1e6)),
    r"for 0.13 µm write": table("L,Vd,Vg,Id", lambda *row: (0.13, *row)),
    r"write K for kelvin": "Temp = 300\n" + CLEAN,
    r"Vb must be given": table("Vd,Vg,Vs,Id", lambda vd, vg, i: (vd + 1, vg + 1, 1, i)),
    r"stated to be nMOS": table("nMOS\nVd,Vg,Id", lambda *row: [-x for x in row]),
    r"Vd has the other sign": table("Vd,Vg,Id", lambda vd, vg, i: (vd, -vg, i)),
    r"Vgs contradicts": table("Vd,Vs,Vg,Vgs,Id", lambda vd, vg, i: (vd, 0, vg, 2 * vg, i)),
    r"no row heads a voltage": "name,age\nAnn,3\n",
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_doubtful_file_is_refused_with_its_place_and_cause(read, message):
    with pytest.raises(InputError, match=f"data.csv.*{message}"):
        read(REFUSED[message])


@pytest.mark.parametrize(
    "titles",
    [
        "W = 10 um, L = 130 nm\nVds: 50 mV\nT = 85 °C",
        "W/L = 10/0.13 um; Vd=0.05; temperature 85\nTemp (K),358.15",
        "Width (um),10\nGate length,0.13,µm\nDrain voltage,0.05\nTemp:,85",
    ],
)
def test_titles_state_the_device(read, titles):
    [sweep] = read(one_curve(titles)).sweeps
    assert (sweep.geometry, sweep.temp) == ({"w": 10e-6, "l": 0.13e-6}, 85)
    assert set(sweep.voltages["d"]) == {0.05}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("x__pfet_01v8_w0p42u_l0p15u_m1680(52_9)", {"w": 42e-8, "l": 15e-8, "m": 1680, "type": -1}),
        ("a~W10u0_L0u13_S540_2~233K", {"w": 1e-5, "l": 13e-8, "temp": -40.15}),
        ("nmos W=10um L=130nm 85C", {"w": 1e-5, "l": 13e-8, "temp": 85, "type": 1}),
        ("W2uL1u_-40C_Vds50mV", {"w": 2e-6, "l": 1e-6, "temp": -40, "Vds": 0.05}),
        ("dut-85C", {"temp": 85}),
        ("dut-40C", {}),
        ("M1_W12_L3_S346K_10k_well5u_final2nd_chip3C_inch_L2new", {}),
        ("nmos_and_pmos_L1u_L2u", {}),
    ],
)
def test_file_names(name, expected):
    stated = in_file_name(name, Vocabulary("dgsb", []))
    assert {str(quantity): value for quantity, value in stated.items()} == pytest.approx(expected)


def test_options_fill_in_and_override_but_never_replace_a_swept_voltage(read):
    given = {"l": "2u", "w": 3e-6, "vd": "50m", "vg": 9, "temp": "300K"}
    found = read(one_curve("L = 1 um"), given=given)
    [sweep] = found.sweeps
    assert (sweep.geometry, sweep.temp) == ({"w": 3e-6, "l": 2e-6}, 26.85)
    assert (tuple(sweep.voltages["g"]), sweep.voltages["d"][0]) == (GATES, 0.05)
    assert "the option for l overrides the file" in "\n".join(found.notes)
    with pytest.raises(InputError, match="did you mean 'sides'"):
        read(CLEAN, given={"side": 4})


def test_columns_make_several_devices_and_scale_currents_per_width(read):
    text = "".join(
        table("l_um,lld_over_l,Temp (C),vds_v,vgs_v,id_a_per_um", lambda *r, d=device: (*d, *r))
        for device in ((4, 0.5, 27), (10, 0.25, 27), (10, 0.25, 85))
    )
    sweeps = read(text, given={"w": "5u"}).sweeps
    expected = [(2e-6, 27), (2.5e-6, 27), (2.5e-6, 85)]
    assert [(s.geometry["lld"], s.temp) for s in sweeps[::2]] == expected
    assert sweeps[0].values[-1] == pytest.approx(5 * current(0.05, 1.25))
    chosen = read(text, where={"l": "10u", "temp": 85}).sweeps
    assert_is_the_device(chosen)
    assert chosen[0].geometry == {"w": 1e-6, "l": 1e-5, "lld": 2.5e-6}


def test_an_unknown_column_that_separates_curves_needs_where(read):
    text = table("wafer,Vd,Vg,Id", lambda d, g, i: ("A", d, g, 2 * i))
    text += table("", lambda *row: ("B", *row))
    with pytest.raises(InputError, match="--where wafer=A"):
        read(text)
    assert_is_the_device(read(text, where={"Wafer": "b"}).sweeps)
    with pytest.raises(InputError, match="no file has a column 'lot'"):
        read(CLEAN, where={"lot": 1})


def test_sweeps_are_cut_where_they_turn_or_another_voltage_moves(read):
    there_and_back = [(0.05, vg) for vg in GATES + GATES[-2::-1]]
    output = [(vd, 1.0) for vd in (0.2, 0.4, 0.6, 0.8, 1.0, 1.2)]
    noise = iter(np.random.default_rng(1).normal(0, 5e-5, 99))
    text = table(
        "Vd,Vg,Id",
        lambda d, g, i: (d + next(noise), g + next(noise), i),
        ",",
        there_and_back + output,
    )
    assert [(s.swept, len(s.values)) for s in read(text).sweeps] == [("g", 6), ("g", 5), ("d", 6)]


@pytest.mark.parametrize(
    ("values", "stated", "count"),
    [
        ([1e-4, 5e-4, 1e-3, 1.00001e-3, 1e-3], None, 3),
        ([1e-4, 1.37e-3, 1.37e-3, 1.37e-3], None, 0),
        ([1e-4, 5e-4, 1e-3], None, 0),
        ([1e-4, 5e-4, -0.9999e-3], 1e-3, 1),
        ([1e-4, 1e-3, 1e-3, 1e-3], 0.1, 0),
    ],
)
def test_compliance(values, stated, count):
    rows = np.arange(len(values))
    readings = Table("", rows, Quantity("i", "d"), np.array(values), {}, compliance=stated)
    assert at_compliance(readings, rows, Notes()).sum() == count


@pytest.mark.parametrize(
    ("heading", "high", "low"),
    [("Cgg (pF)", "g", "dsb"), ("C (pF)", "g", "dsb"), ("cgc_pf", "g", "ds"), ("Cgb/pF", "g", "b")],
)
def test_capacitances(read, heading, high, low):
    text = f"Vg,{heading}\n-1,2\n0,1\n1,3\n"
    [sweep] = read(text, given={"type": "n"}).sweeps
    assert sweep.bridge == Bridge(tuple(high), tuple(low))
    np.testing.assert_allclose(sweep.values, [2e-12, 1e-12, 3e-12])
    with pytest.raises(InputError, match="give --type"):
        read(text)


@pytest.mark.parametrize("header", ["V,I (mA)", "Va (V),ia_ma", "AnodeV,AnodeI (mA)"])
def test_other_terminals(read, header):
    [sweep] = read(f"{header}\n0.5,1\n0.6,9\n", terminals=("a", "c"), instance_parameters=[]).sweeps
    assert (sweep.swept, list(sweep.across("a", "c"))) == ("a", [0.5, 0.6])
    np.testing.assert_allclose(sweep.values, [1e-3, 9e-3])


def test_each_sheet_of_a_workbook_may_name_its_device(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    for name in ("L=1um", "L2u"):
        sheet = book.create_sheet(name)
        for row in [["W", 10, "µm"], [], [None, "Vd", "Vg", "Id"]]:
            sheet.append(row)
        for vd, vg in BIASES:
            sheet.append([None, vd, vg, current(vd, vg)])
    book.save(tmp_path / "a.xlsx")
    sweeps = read_measurements([tmp_path / "a.xlsx"]).sweeps
    assert_is_the_device(sweeps[2:])
    assert [s.geometry for s in sweeps[::2]] == [{"w": 1e-5, "l": 1e-6}, {"w": 1e-5, "l": 2e-6}]
