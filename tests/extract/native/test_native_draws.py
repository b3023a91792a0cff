"""Monte Carlo and mismatch in the form of built-in transistors."""

import numpy as np
import pytest
from pytest import approx

import mosforge
from mosforge.codegen.spice.corner_sections import section_in
from mosforge.validate import runner
from mosforge.validate.native.job import NativeJob, run_native_job
from support import ROOT, simulate


@pytest.mark.slow
def test_a_seed_moves_the_native_form_as_it_does_the_module(tmp_path):
    card = mosforge.load_card("elt", l="8u").with_sigma({"vfb": "20mV", "tox": "3%", "cj": "5%"})
    card = card.with_mismatch({"vfb": "40mV", "u0": "10%"})
    with pytest.warns(mosforge.ModelWarning, match="ignores the draws of cj"):
        mosforge.generate(
            card, output=tmp_path, native=True, ranges={"l": "8u", "api": card.values["api"]}
        )

    def changes(form):
        found = []
        for section in ("nominal", "mc_mismatch"):
            body = f".lib {tmp_path}/elt.{form}.corners {section}\nvg g 0 0.9\n"
            body += "".join(f"v{i} d{i} 0 1\nx{i} d{i} g 0 0 elt m={i}\n" for i in (1, 4))
            replies = simulate(body, "setseed 1", *["reset", "op"] * 10)[2::2]
            found.append([[r.vectors[f"v{i}#branch"][0] for i in (1, 4)] for r in replies])
        return np.log(np.divide(*found))

    expected = changes("lib")
    assert expected.std() > 0.03
    assert changes("native.sub") == approx(expected, abs=0.15 * expected.std())
    report = runner.validate([card], tmp_path, "native")
    assert report.passed, report.as_text()
    assert "spread" in [row.analysis for row in report.rows]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("0.0039*mm", "0.004*mm", "dvt_src is not drawn as the card says"),
        (
            ".param drawn_channel_vth0={",
            ".param drawn_channel_vth0={0.01 + ",
            "differs from the nominal",
        ),
    ],
)
def test_a_stored_section_that_was_edited_fails(old, new, cause):
    card = mosforge.load_card(ROOT / "netlists/cards/sg13g2_lv_nmos.toml")
    plain, sections = (
        (ROOT / f"netlists/{card.name}.native.sub{e}").read_text() for e in ("", ".corners")
    )
    text = section_in(sections, "mismatch")
    assert old in text
    job = NativeJob(card, text.replace(old, new, 1), "file", "", section="mismatch", plain=plain)
    assert cause in run_native_job(job).failure
