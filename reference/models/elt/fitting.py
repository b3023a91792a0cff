"""How the elt device is fitted."""

from ...language.parameters import Values
from ...language.recipe import Needs, Recipe, Stage, Survey, Unknown
from ...physics import finer_unknowns, unknowns
from ...physics.tuned_charge import TYPICAL_CHARGE
from ...physics.unknowns import GATE_CV, LENGTHS, THREE_LENGTHS


def recipe(survey: Survey, p: Values) -> Recipe:
    both_ways, reach = (Needs.ORIENTATIONS,), min(0.5 * survey.shortest, 1e-6)
    own = [
        Unknown("vfb", Stage.LONG, None, -3, 3),
        # With no body bias, the doping still shows in the swing and in the saturation voltage.
        Unknown("na", Stage.LONG, None, 1e21, 1e25),
        Unknown("xj", Stage.LENGTH, None, 1e-8, 1e-6, LENGTHS),
        Unknown("rolloff", Stage.LENGTH, 0, -3, 3, THREE_LENGTHS),
        Unknown("lsce", Stage.LENGTH, reach, reach / 8, 4 * reach, THREE_LENGTHS, 0.1),
        Unknown("dibl_short", Stage.SATURATION, 0.1, 0, 4, LENGTHS),
        Unknown("ring_sat", Stage.SATURATION, None, 0, 1, both_ways),
        Unknown("ring_vclm", Stage.SATURATION, None, -1, 2, both_ways),
        Unknown("ring_widen", Stage.SATURATION, None, 0, 2, both_ways + LENGTHS),
        Unknown("gamma_cv", Stage.CAPACITANCE, None, 0.3, 2, GATE_CV),
        *finer_unknowns.saturation(survey),
        *finer_unknowns.tuned_charge(survey),
    ]
    # ksr acts exactly as theta2 does, which is fitted in its place.
    effects = {"swring": 1, "ksr": 0, **TYPICAL_CHARGE} if Needs.CURRENTS in survey.has else {}
    return Recipe(
        [*own, *unknowns.common(survey)],
        threshold={"vfb": 1},
        ties=unknowns.TIES,
        settings=unknowns.settings(survey) | effects,
        assumed=unknowns.assumed_oxide(survey, p.tox),
    )
