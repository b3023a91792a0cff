"""How the rseries device is fitted."""

from ...language.parameters import Values
from ...language.recipe import Needs, Recipe, Stage, Survey, Unknown
from ...physics import finer_unknowns, unknowns
from ...physics.unknowns import BODY_BIAS, LENGTHS, THREE_LENGTHS


def recipe(survey: Survey, p: Values) -> Recipe:
    overlap, reach = min(0.45 * survey.shortest, 5e-7), min(0.4 * survey.shortest, 1e-6)
    own = [
        Unknown("vt0", Stage.LONG, None, -3, 3),
        Unknown("gamma", Stage.LONG, 0.3, 0, 3, BODY_BIAS),
        Unknown("phi", Stage.LONG, None, 0.3, 1.2, BODY_BIAS),
        Unknown("delta", Stage.LONG, 0.1, 0, 1.5),
        # One length cannot tell rss from theta.
        Unknown("rss", Stage.LENGTH, None, 0, 0.1, LENGTHS, doubt=0.03),
        Unknown("rsd", Stage.SATURATION, None, 0, 0.1, LENGTHS, doubt=0.03),
        Unknown("racc", Stage.LENGTH, 0.5, 0, 1, LENGTHS),
        Unknown("vacc", Stage.LENGTH, None, 0.1, 10, THREE_LENGTHS, doubt=0.15),
        Unknown("rdsat", Stage.SATURATION, 0, -0.9, 1, LENGTHS, doubt=0.15),
        # Graded junctions reach far under the gate.
        Unknown("dl", Stage.LENGTH, 0, -overlap, overlap, LENGTHS),
        Unknown("lsce", Stage.LENGTH, reach, reach / 8, 4 * reach, THREE_LENGTHS, 0.1),
        Unknown("dibl_short", Stage.SATURATION, 0.1, 0, 4, LENGTHS),
        unknowns.roll_off(),
        *finer_unknowns.saturation(survey),
    ]
    has_lengths = Needs.LENGTHS in survey.has
    # rss - rsd trades against ec, so the two junctions are taken alike unless Vds reverses.
    alike = {"rsd": "rss"} if has_lengths and Needs.REVERSED not in survey.has else {}
    reference = {"vgrs": round(survey.supply, 2)} if has_lengths else {}
    feels_body = p.exact or survey.has & {Needs.BODY_BIAS, Needs.GATE_CV}
    ignores_body = Needs.CURRENTS in survey.has and not feels_body
    return Recipe(
        [*own, *unknowns.common(survey)],
        threshold={"vt0": 1},
        ties=unknowns.TIES | alike,
        settings=unknowns.settings(survey) | reference,
        assumed=unknowns.assumed_oxide(survey, p.tox),
        unties={"rsd": ("ec", "rss")},
        implied={"gamma": _body_factor} if ignores_body else {},
    )


def _body_factor(p: Values) -> float:
    """delta is the body effect along the channel, which lies about 0.5 V above the source."""
    return float(2 * p.delta * (p.phi + 0.5) ** 0.5)
