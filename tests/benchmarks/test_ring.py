"""The ring benchmark times only a ring that runs as it should, and its table tells a miss."""

import numpy as np
import pytest

from benchmarks import Row
from benchmarks.__main__ import table
from benchmarks.oscillator import SUPPLY, Run, fundamental_period
from mosforge.simulate.simulators.process import SimulationError

STAGES, PERIOD = 41, 2e-9


def ringing(mode=1, swing=SUPPLY):
    """In mode k, k edges circle the ring: the period shortens, but a stage's delay does not."""
    time, delay = np.linspace(0, 5 * PERIOD, 4001), PERIOD / (2 * STAGES)
    first, second = (np.sin(2 * np.pi * mode * (time - lag) / PERIOD + 1) for lag in (0, delay))
    return Run(1, 1, 1, 1, np.c_[time, (SUPPLY + swing * first) / 2, (SUPPLY - swing * second) / 2])


def test_the_fundamental_period_is_found():
    assert fundamental_period(ringing(), STAGES) == pytest.approx(PERIOD, rel=1e-4, abs=0)


@pytest.mark.parametrize(
    "run, cause", [(ringing(mode=3), "fundamental"), (ringing(swing=0.3), "rail to rail")]
)
def test_any_other_ringing_is_refused(run, cause):
    with pytest.raises(SimulationError, match=cause):
        fundamental_period(run, STAGES)


def test_the_table_tells_a_miss():
    lines = table([Row("quick", "peer", 1.2, 1.5, 1), Row("slow", "peer", 1.6, 1.5)]).splitlines()
    assert lines[2].split() == ["quick", "peer", "1.2x", "1.5x", "1x", "yes"]
    assert lines[3].split() == ["slow", "peer", "1.6x", "1.5x", "NO"]
