"""Deciding what a fit frees, what it holds, and where it starts."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from ...reference.base.errors import InputError
from ...reference.base.units import format_number
from ...reference.cards.card import Card
from ...reference.language.parameters import Parameter, Values
from ...reference.language.recipe import Needs, Recipe, Stage, Survey, Unknown

_STAGE_NEEDS = {
    Stage.TEMPERATURE: (Needs.TEMPERATURES,),
    Stage.CAPACITANCE: (),
    Stage.DIODE: (Needs.DIODES,),
}
_DECADES = 1e3  # either side of its value, within which a parameter with no stated bounds is sought


@dataclass(frozen=True)
class Choice:
    """`card` holds the start, and `held` says for some parameters what data they lack."""

    card: Card
    recipe: Recipe
    unknowns: list[Unknown]
    ties: dict[str, str]
    held: dict[str, Needs]
    notes: list[str]


def choose(
    card: Card, survey: Survey, fix: Mapping[str, object | None], free: Collection[str]
) -> Choice:
    """`fix` holds parameters at a value, or with None at the card's; `free` adds others."""
    model = card.model
    fixed = {model.parameter(name).name for name in fix}
    freed = [_fittable(model.parameter(name)).name for name in dict.fromkeys(free)]
    if both := sorted(fixed & set(freed)):
        raise InputError(f"{both[0]} is both fixed and freed")
    card = card.updated({name: value for name, value in fix.items() if value is not None})
    values, stated = card.values, {*card.given, *fixed}
    recipe = _recipe(card, survey, stated)
    ties = {
        follower: leader
        for follower, leader in recipe.ties.items()
        if follower not in {*fixed, *freed}
        and not fixed.intersection(recipe.unties.get(follower, ()))
        and (follower not in stated or values[follower] == values[leader])
    }
    known = {u.name: u for u in reversed(recipe.unknowns) if u.name in model.declared}
    for name in freed:
        like = known.get(recipe.ties.get(name, name))
        known[name] = (
            replace(like, name=name, optional=False)
            if like
            else _unbounded(model.declared[name], values[name])
        )
    unknowns, held = [], {}
    for name in (name for name in model.declared if name in known.keys() - fixed - {*ties}):
        unknown = known[name]
        needs = (*_STAGE_NEEDS.get(unknown.stage, (Needs.CURRENTS,)), *unknown.needs)
        # With no recipe, nothing says which data a parameter acts on.
        lacking = [need for need in needs if model.recipe and need not in survey.has]
        if lacking and name not in freed:
            held[name] = lacking[0]
        else:
            usual = (
                recipe.assumed.get(name, values[name]) if unknown.start is None else unknown.start
            )
            unknowns.append(
                _bounded(unknown, model.declared[name], values[name] if name in stated else usual)
            )
    starts = {unknown.name: unknown.start for unknown in unknowns}
    assumed = {n: v for n, v in recipe.assumed.items() if n not in stated and n not in starts}
    settings = {
        name: value for name, value in recipe.settings.items() if name in values.keys() - stated
    }
    card = card.updated(assumed | settings | starts)
    card = card.updated(
        {follower: card.values[leader] for follower, leader in ties.items() if leader in card.given}
    )
    notes = [
        f"{name} = {format_number(value)} is assumed, as these data cannot give it; "
        f"state it with --fix {name}=VALUE"
        for name, value in assumed.items()
    ]
    open_to = recipe.implied.keys() - stated - starts.keys()
    recipe = replace(recipe, implied={name: recipe.implied[name] for name in sorted(open_to)})
    return Choice(card, recipe, unknowns, ties, held, [*notes, *recipe.notes])


def _recipe(card: Card, survey: Survey, stated: Collection[str]) -> Recipe:
    """A recipe is asked twice, so that it can branch on a switch that it sets itself."""
    make, values = card.model.recipe, card.values
    if not make:
        return _plain_recipe(card)
    settings = make(survey, Values(values)).settings
    return make(survey, Values(values | {n: v for n, v in settings.items() if n not in stated}))


def _fittable(parameter: Parameter) -> Parameter:
    if parameter.instance or parameter.integer:
        kind = "a size of the measured device" if parameter.instance else "a whole number"
        raise InputError(f"{parameter.name} cannot be fitted: it is {kind}")
    return parameter


def _bounded(unknown: Unknown, parameter: Parameter, start: float) -> Unknown:
    """The bounds cut to the parameter's range, and widened to take in a start that was given."""
    low, high = max(unknown.low, parameter.low), min(unknown.high, parameter.high)
    start = min(max(start, parameter.low), parameter.high)
    if start == 0 < low:  # a card's 0 switches the effect off, which is no place to search from
        start = unknown.start or high
    return replace(unknown, start=start, low=min(low, start), high=max(high, start))


def _unbounded(parameter: Parameter, value: float) -> Unknown:
    """A parameter that no recipe knows is fitted in the last search, over its declared range."""
    start = value or parameter.trial or 0
    low, high = parameter.low, parameter.high
    if low == 0 and start > 0 and high > _DECADES * start:
        low = start / _DECADES**2
    return Unknown(parameter.name, Stage.SATURATION, start, low, high)


def _plain_recipe(card: Card) -> Recipe:
    """For a model with no recipe: every real model parameter, all at once."""
    values = card.values
    declared: Sequence[Parameter] = list(card.model.declared.values())
    chosen = [p for p in declared if not (p.instance or p.integer or p.low == p.high)]
    return Recipe([_unbounded(p, values[p.name]) for p in chosen if p.name != "tnom"])
