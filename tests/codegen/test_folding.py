"""Modules that are made faster in a transient: by folding a card in, and by predicting voltages."""

import numpy as np
import pytest

from benchmarks.oscillator import Inverter, deck, simulate
from mosforge.validate.comparison.equivalence import Job, run_job
from mosforge.validate.comparison.netlists import cards_in, subjects_of
from mosforge.validate.comparison.stored_modules import module_faults
from mosforge.validate.reports.report import Report
from support import ROOT

CARDS = [ROOT / "netlists/cards/sg13g2_nmos.toml", "rseries"]


@pytest.mark.slow
def test_folded_modules_are_validated_and_kept_current(cli, tmp_path):
    assert cli("generate", *CARDS, "--fold")[0] == 0
    assert cli("generate", *CARDS, "--check", "--leftovers")[0] == 0
    module = tmp_path / "out/rseries.folded.va"
    assert "parameter real vt0" not in module.read_text()
    cards = cards_in(tmp_path / "out")
    subjects = subjects_of(cards, ["verilog-a"], tmp_path / "out")
    report = Report([run_job(Job(s, "ngspice")) for s in subjects if s.variant == "folded"])
    assert len(report.outcomes) == len(CARDS) and report.passed, report.as_text()

    module.write_text(module.read_text().replace("0.1012", "0.1013"))
    assert "rseries.folded.va: is stale" in cli("generate", *CARDS, "--check")[1]
    arguments = ("rseries", "--netlists", "out", "--form", "verilog-a")
    faults, _ = module_faults(cards[:1], tmp_path / "out")
    assert "rseries.folded.osdi is stale" in faults[0].failure
    status, out, _ = cli("validate", *arguments, "--rebuild")
    assert status == 1 and "FAIL rseries, verilog-a: folded:" in out


def test_prediction_spares_iterations_and_changes_no_wave(library, tmp_path):
    def ring(switch):
        texts = [(library / f"{name}.lib").read_text() for name in ("rseries", "rseries_p")]
        models = "\n".join(texts).replace("tranpredict=1", f"tranpredict={switch}")
        inverter = Inverter(models, "x", "rseries", "rseries_p")
        return simulate(deck(inverter, 5, 2e-11, 1e-8), tmp_path)

    plain, predicted = ring(0), ring(1)
    assert predicted.iterations < 0.95 * plain.iterations
    assert np.ptp(plain.waves[:, 1]) > 1
    assert predicted.crossings(1) == pytest.approx(plain.crossings(1), rel=1e-3, abs=0)
