"""Helpers that the tests share."""

import tempfile
from pathlib import Path

import numpy as np
import pytest

from mosforge.reference.language.registry import model_names
from mosforge.simulate.simulators.ngspice.driver import find_ngspice

ROOT = Path(__file__).parent.parent
MODELS = model_names()
FORMS = ("lib", "sub")
TIGHT = ".options reltol=1e-9 vntol=1e-10 abstol=1e-15"
SLOW_DECK = "slow\nv1 a 0 sin(0 1 1e9)\nr1 a 0 1\n.save v(a)\n.end\n"
EPS_OXIDE = 3.9 * 8.8541878128e-12


def thermal_voltage(celsius=27):
    return 8.617333262e-5 * (celsius + 273.15)


def simulate(body, *commands, folder=None, strict=True):
    """Run a deck in ngspice, and return the reply to each command."""
    with tempfile.TemporaryDirectory() as scratch:
        place = Path(folder or scratch)
        (place / "deck.cir").write_text(f"test\n{body}\n.end\n")
        ngspice = find_ngspice()
        run = ngspice.run if strict else ngspice.attempt
        replies = run(["source deck.cir", *commands], place)
    return replies[1:] if strict else replies


def bias_deck(include, instance, vd=0.0, vg=0.0, vb=0.0):
    return f'''.include "{include}"
{TIGHT}
vd d 0 dc {vd}
vg g 0 dc {vg} ac 1
vb b 0 dc {vb}
x1 d g 0 b {instance}'''


def drain_current(reply):
    return -np.asarray(reply.vectors["vd#branch"])


def sampled(cases, every=2):
    """The cases of a slow test. `make test` runs the first of each `every`."""
    return [
        pytest.param(c, marks=[pytest.mark.slow] * bool(n % every)) for n, c in enumerate(cases)
    ]
