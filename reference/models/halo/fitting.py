"""How the halo device is fitted."""

from ...language.parameters import Values
from ...language.recipe import Needs, Recipe, Stage, Survey, Unknown
from ...physics import unknowns
from ...physics.unknowns import BODY_BIAS, GATE_CV, GATE_CV_LENGTHS, LENGTHS, THREE_LENGTHS


def recipe(survey: Survey, p: Values) -> Recipe:
    size = min(survey.shortest, 1e-6)
    own = [
        Unknown("vt_centre", Stage.LONG, 0.3, -3, 3),
        Unknown("vt_halo", Stage.LONG, 0.45, -3, 3),
        Unknown("gamma_centre", Stage.LONG, 0.25, 0, 3, BODY_BIAS),
        Unknown("gamma_halo", Stage.LONG, 0.3, 0, 3, BODY_BIAS),
        Unknown("phi", Stage.LONG, None, 0.3, 1.2, BODY_BIAS),
        Unknown("lhs", Stage.LENGTH, 0.35 * size, 0.03 * size, size, doubt=0.1),
        Unknown("u_halo", Stage.LENGTH, 0.9, 0.3, 1.5, LENGTHS),
        Unknown("scatter_halo", Stage.SATURATION, 1.5, 0.5, 15, THREE_LENGTHS),
        Unknown("vt_halow", Stage.LENGTH, 0, -0.3, 0.3, (Needs.CROSSED_SIZES,), 0.1, optional=True),
        Unknown("vt_overlap", Stage.LENGTH, 0.1, -1, 2, LENGTHS),
        # One short length cannot give this, yet it sets the threshold of the lengths beside it.
        Unknown("loverlap", Stage.LENGTH, size / 2, size / 4, 4 * size, THREE_LENGTHS, 0.1),
        Unknown("gamma_overlap", Stage.LENGTH, 0.5, -1, 15, LENGTHS + BODY_BIAS),
        Unknown("rolloff", Stage.LENGTH, 0.1, 0, 3, THREE_LENGTHS, doubt=0.15),
        Unknown("tcv_halo", Stage.TEMPERATURE, 0, -1e-3, 1e-3, LENGTHS),
        Unknown("ute_halo", Stage.TEMPERATURE, 0, -1.5, 1.5, LENGTHS),
        Unknown("dlc", Stage.CAPACITANCE, 0, -0.7 * size, 0.7 * size, GATE_CV_LENGTHS),
        Unknown("dvtcv", Stage.CAPACITANCE, 0, -0.5, 0.5, GATE_CV),
        Unknown("dvtcvl", Stage.CAPACITANCE, 0, -3, 3, GATE_CV_LENGTHS, 0.1),
        Unknown("ninvl", Stage.CAPACITANCE, 1, 0, 30, GATE_CV_LENGTHS),
        Unknown("gammacv", Stage.CAPACITANCE, None, 0.05, 3, GATE_CV),
        Unknown("phicv", Stage.CAPACITANCE, None, 0.4, 1.5, GATE_CV),
        Unknown("vacc", Stage.CAPACITANCE, 0.2, 0.05, 1, GATE_CV),
        Unknown("ninv", Stage.CAPACITANCE, None, 2, 12, GATE_CV),
        Unknown("vlagcv", Stage.CAPACITANCE, 0.05, 0, 0.5, GATE_CV),
        Unknown("cacc", Stage.CAPACITANCE, None, 0.6, 1.1, GATE_CV),
        Unknown("kgammacv", Stage.CAPACITANCE, None, 0, 3, GATE_CV_LENGTHS),
    ]
    return Recipe(
        [*own, *unknowns.common(survey)],
        threshold={"vt_centre": 1, "vt_halo": 1},
        ties={"lhd": "lhs", **unknowns.TIES},
        settings=unknowns.settings(survey)
        | ({"swwhole": 1} if Needs.GATE_CV in survey.has else {}),
        assumed=unknowns.assumed_oxide(survey, p.tox),
        alternatives=[{"lhs": 0.12 * size}, {"lhs": 0.7 * size}],
    )
