"""How the gcsoi device is fitted."""

from ...language.parameters import Values
from ...language.recipe import Needs, Recipe, Stage, Survey, Unknown
from ...physics import finer_unknowns, unknowns
from ...physics.tuned_charge import TYPICAL_CHARGE
from ...physics.unknowns import BODY_BIAS, LENGTHS, THREE_LENGTHS

_NOT_IN_ID = (
    "these drain currents do not contain iii, so with swii = 0 the card only reports it; set "
    "swii = 1 to add it to the drain current, and bjt for breakdown"
)


def recipe(survey: Survey, p: Values) -> Recipe:
    hot, reach = (Needs.HOT,), min(0.25 * survey.shortest, 3e-7)
    own = [
        Unknown("na_high", Stage.LONG, None, 1e21, 5e24),
        Unknown("work_front", Stage.LONG, None, -2, 2, doubt=0.02),
        Unknown("na_low", Stage.LENGTH, None, 1e19, 1e24),
        Unknown("tbox", Stage.LONG, None, 1e-8, 2e-6, BODY_BIAS),
        Unknown("u_low", Stage.LENGTH, None, 0.3, 4),
        Unknown("dl", Stage.LENGTH, 0, -reach, reach, LENGTHS),
        Unknown("ldep", Stage.LENGTH, None, 0, 2 * reach, LENGTHS),
        Unknown("rolloff", Stage.LENGTH, None, -3, 3, LENGTHS),
        Unknown("lsce", Stage.LENGTH, None, 2e-8, 2e-6, THREE_LENGTHS, doubt=0.05),
        Unknown("dvtl", Stage.LENGTH, 0, -0.4, 0.4, THREE_LENGTHS, 0.1),
        Unknown("lclm", Stage.SATURATION, min(1.4e-7, reach), 0, min(4 * reach, 1e-6)),
        Unknown("dibl_short", Stage.SATURATION, None, 0, 4, LENGTHS),
        # The light part cannot shield the doped one from this, so it would hide a high gain.
        Unknown("dibl", Stage.SATURATION, 1e-4, 0, 0.3),
        Unknown("lnat", Stage.SATURATION, min(1.5e-7, reach), 1e-8, 1e-6, doubt=0.1),
        Unknown("dibl_low", Stage.SATURATION, None, 0, 2, THREE_LENGTHS, 0.1),
        Unknown("clm_low", Stage.SATURATION, 0.3, 0, 5),
        Unknown("clm_low_i", Stage.SATURATION, 0.8, 0, 10),
        Unknown("tcv_low", Stage.TEMPERATURE, 0, -3e-3, 3e-3),
        # Two temperatures cannot tell these from a straight line, so they stay near a film's own.
        Unknown("tcv", Stage.TEMPERATURE, 8e-4, -1e-3, 5e-3, doubt=0.05),
        Unknown("nweakte", Stage.TEMPERATURE, 0.15, -0.5, 0.5, doubt=0.15),
        Unknown("vt_hot", Stage.TEMPERATURE, 5, -10, 15, hot, 0.1),
        Unknown("n_hot", Stage.TEMPERATURE, 2.5, 0, 20, hot, 0.1),
        Unknown("lag_hot", Stage.TEMPERATURE, 14, 0, 30, hot, 0.15),
        Unknown("dibl_hot", Stage.TEMPERATURE, 0.2, 0, 1, hot),
        *_avalanche(survey),
        *finer_unknowns.saturation(survey),
        *finer_unknowns.tuned_charge(survey),
    ]
    if not p.swsmooth:
        own.append(Unknown("snt", Stage.LONG, None, 0.5, 1))
    effects: dict[str, float] = {"swsmooth": 1, "clm_low_g": 0, **TYPICAL_CHARGE}
    is_apart = Needs.IONISATION in survey.has and Needs.AVALANCHE not in survey.has
    effects |= {"swii": 0} if is_apart else {}
    return Recipe(
        [*own, *unknowns.common(survey)],
        threshold={"work_front": -1},
        ties=unknowns.TIES,
        settings=unknowns.settings(survey) | (effects if Needs.CURRENTS in survey.has else {}),
        assumed={"tox": p.tox, "tsi": p.tsi},
        notes=[_NOT_IN_ID] * is_apart,
    )


def _avalanche(survey: Survey) -> list[Unknown]:
    """No meter can reach a floating body, so without iii only the drain current shows the pairs."""
    stage, needs = Stage.LEAKAGE, (Needs.IONISATION,)
    if Needs.IONISATION not in survey.has:
        stage, needs = Stage.SATURATION, (Needs.AVALANCHE,)
    return [
        Unknown("aii", stage, 0.2, 1e-4, 1e4, needs),
        Unknown("bii", stage, 11, 1, 150, needs),
        Unknown("kii", stage, 0.75, 0, 3, needs),
        Unknown("vii", stage, 0.8, 0, 1.5, needs),
        Unknown("bii_low", stage, None, 0.5, 3, needs),
        Unknown("bjt", Stage.SATURATION, 0.5, 0, 100, (Needs.AVALANCHE,)),
    ]
