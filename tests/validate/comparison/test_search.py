"""Faults that the regular sweeps cannot see, edited into a stored library."""

import re
import shutil
import subprocess
from dataclasses import replace

import pytest

import mosforge
from benchmarks import mutate
from mosforge.codegen.spice.dialects import other_dialects
from mosforge.simulate.benches.plan import plan_for
from mosforge.simulate.benches.search import Search, search_plans
from mosforge.validate import validate
from mosforge.validate.comparison.netlists import FORMS, cards_in
from mosforge.validate.comparison.statements import statement_faults
from support import ROOT

pytestmark = pytest.mark.searching


def wrong_if(condition):
    return "rseries.va", r"(<\+ type\*mult\*i_channel)", rf"\1*(({condition}) ? 1.01 : 1.0)", "dc"


FAULTS = {
    "narrow": wrong_if("w/nf < 4e-7"),
    "seven fingers": wrong_if("abs(nf - 7.0) < 0.5"),
    "between the temperatures": wrong_if("abs($temperature - 348.0) < 15.0"),
    "above the supply": wrong_if("vdb - vsb > 5.6"),
    "in a transient": (*wrong_if("$abstime > 0.0")[:3], "circuit"),
    "an output": ("rseries.va", "vdsat = sqrt", "vdsat = 1.01*sqrt", "outputs"),
    "the wrapper's _op": ("rseries.lib", r"(?s)(rseries_op d.*?)w=\{w\}", r"\1w={2*w}", "outputs"),
    "the subcircuit's _op": ("rseries.sub", r"(Bgmb .*)2e-4", r"\g<1>2.1e-4", "outputs"),
}


def edited(library, folder, name, pattern, replacement):
    for ending in ("va", "lib", "sub"):
        shutil.copy(library / f"rseries.{ending}", folder)
    text, count = re.subn(pattern, replacement, (folder / name).read_text())
    assert count
    (folder / name).write_text(text)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_hidden_fault_fails_and_leaves_a_deck_that_shows_it(
    fault, library, cli, tmp_path, monkeypatch
):
    subjects_in = mosforge.validate.runner.subjects_in
    monkeypatch.setattr("mosforge.validate.runner.subjects_in", lambda *a: subjects_in(*a)[:1])
    *edit, analysis = FAULTS[fault]
    edited(library, tmp_path, *edit)
    form = "subcircuit" if edit[0].endswith("sub") else "verilog-a"
    status, report, _ = cli("validate", "--netlists", ".", "--form", form)
    assert status == 1 and re.search(rf" {analysis} +\d+ +\S+ +FAIL", report), report
    deck = tmp_path / f"mosforge-failures/rseries-{form}-ngspice-{analysis}"
    log = subprocess.run(["ngspice", "-b", "run.cir"], cwd=deck, capture_output=True, text=True)
    found = [float(re.search(rf"{n} += +(\S+)", log.stdout)[1]) for n in ("simulated", "expected")]
    assert 5e-4 < abs(found[0] / found[1] - 1) < 1.5


@pytest.mark.parametrize("ending", ["lib", "sub"])
@pytest.mark.parametrize(
    "before, line",
    [(".ends", ".options reltol=0.1"), (".subckt", ".OPTION\n+ gmin=1e-3"), (".ends", ".temp 85"),
     (".subckt", ".global vdd"), (".subckt", "R1 vdd 0 1k"), (".subckt", ".param supply=2"),
     (".subckt", ".subckt inv a b\n.ends"), (".ends", "*#option temp=0"), (".subckt", ".end"),
     (".subckt", ".control\nset ngbehavior=hs\n.endc"), (".subckt", ".model nch nmos")],
)  # fmt: skip
def test_a_statement_that_reaches_beyond_the_device(ending, before, line, library, tmp_path):
    name = f"rseries.{ending}"
    edited(library, tmp_path, name, rf"(?m)^(\{before} rseries\b)", rf"{line}\n\1")
    [fault] = statement_faults([mosforge.load_card("rseries")], tmp_path, FORMS, ["ngspice"])
    assert re.search(rf"{name}:\d+: .* reaches beyond the device", fault.failure)


def test_a_wrong_default_in_the_module(library, tmp_path):
    edited(library, tmp_path, "rseries.va", r"real vt0 = 0.7 ", "real vt0 = 0.8 ")
    [fault] = statement_faults([mosforge.load_card("rseries")], tmp_path, FORMS, ["ngspice"])
    assert "the default of vt0 should be 0.7" in fault.failure


def test_no_generated_statement_is_taken_for_a_stray_one(tmp_path):
    card = mosforge.load_card("rseries").with_sigma({"vt0": 0.01}).with_mismatch({"vt0": 0.004})
    card = card.with_corner("ff", {"vt0": 0.6}).with_shared("oxide", {"vt0": 0.5})
    mosforge.generate(card, output=tmp_path, dialect=(dialects := ["ngspice", *other_dialects()]))
    assert statement_faults([card], tmp_path, FORMS, dialects) == []
    committed = ROOT / "netlists"
    assert statement_faults(cards_in(committed), committed, [*FORMS, "native"], dialects) == []


def test_the_search_follows_its_seed_and_reaches_beyond_the_fitted_supply():
    regular = plan_for(mosforge.load_card(ROOT / "netlists/cards/sg13g2_lv_nmos.toml"))
    first, wider, other = (search_plans(regular, Search(*s)) for s in ((0,), (0, 1600), (1,)))
    assert [p.instances for p in wider[: len(first)]] == [p.instances for p in first]
    assert len(wider) == 2 * len(first) and other[0].instances != first[0].instances
    highest = max(abs(sweep.bias.volts["d"]) for plan in first for sweep in plan.sweeps)
    assert highest == pytest.approx(1.25 * regular.card.fitted["vds"][1], rel=1e-3)


@pytest.mark.slow
def test_a_sample_of_mutants_has_no_survivor_that_matters(tmp_path):
    fates = [mutate.judged(tmp_path, each).fate for each in mutate.sample(tmp_path, ["elt"], 3, 0)]
    assert mutate.MISSED not in fates and fates.count(mutate.CAUGHT) >= 3, fates


@pytest.mark.parametrize(("span", "fault"), [([-150, 27], "< 150"), ([27, 300], "> 500")])
def test_a_fault_at_a_fitted_temperature_beyond_the_usual_ones(span, fault, tmp_path):
    path = tmp_path / "r.toml"
    path.write_text(f'model = "rseries"\n[fitted]\ntemp = {span}\n')
    mosforge.generate(path, output=tmp_path)
    name, pattern, edit, _ = wrong_if(f"$temperature {fault}")
    module = tmp_path / name
    module.write_text(re.sub(pattern, edit, module.read_text()))
    module.with_suffix(".osdi").unlink()
    report = validate(path, netlists=tmp_path, forms="verilog-a", search=Search(points=0))
    [dc] = (row for row in report.rows if row.analysis == "dc")
    assert dc.status == "FAIL" and f"T={max(span, key=abs)}" in dc.worst_at


def test_the_search_fills_the_fitted_temperatures_and_stays_above_absolute_zero():
    card = replace(mosforge.load_card("rseries"), fitted={"temp": (-269.0, 27.0)})
    plans = search_plans(plan_for(card), Search(points=3000))
    coldest = min(sweep.bias.temp for plan in plans for sweep in plan.sweeps)
    lowest = min(instance.get("dtemp", 0) for plan in plans for instance in plan.instances)
    assert coldest < -250 and -4.15 < lowest < 0
