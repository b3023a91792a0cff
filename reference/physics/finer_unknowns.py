"""Starting values and bounds for the effects of `saturation` and `tuned_charge`."""

from ..language.recipe import Stage, Survey, Unknown
from .unknowns import GATE_CV, GATE_CV_LENGTHS, LENGTHS

__all__ = ["saturation", "tuned_charge"]


def saturation(survey: Survey) -> list[Unknown]:
    """Electrons follow ec2 and holes ec, so each starts halfway and may go out of the way."""
    return [
        Unknown("ec", Stage.SATURATION, 3e7, 5e5, 1e9),
        Unknown("ec2", Stage.SATURATION, 5e6, 5e5, 1e9),
        Unknown("clm_damp", Stage.SATURATION, 0.5, 0, 4, LENGTHS),
        Unknown("vclm_sat", Stage.SATURATION, 0.3, 0, 3),
        Unknown("clm_round", Stage.SATURATION, 0.5, 0, 1),
        Unknown("lag", Stage.LONG, 0.4, 0, 1.5),
        Unknown("coulomb", Stage.SATURATION, 1, 0, 10),
        Unknown("vscreen", Stage.SATURATION, 0.04, 0.015, 2),
        Unknown("dibl", Stage.SATURATION, 1e-3, 0, 0.3),
    ]


def tuned_charge(survey: Survey) -> list[Unknown]:
    reach = min(0.4 * survey.shortest, 5e-7)
    return [
        Unknown("dlc", Stage.CAPACITANCE, 0, -reach, reach, GATE_CV_LENGTHS),
        Unknown("dvtcv", Stage.CAPACITANCE, 0, -0.4, 0.4, GATE_CV),
        Unknown("ninv", Stage.CAPACITANCE, 5, 2, 15, GATE_CV),
        Unknown("vlagcv", Stage.CAPACITANCE, 0.1, 0, 0.6, GATE_CV),
    ]
