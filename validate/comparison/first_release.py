"""The modules of the first release demand exact whole numbers, which ngspice does not hand on."""

import re
from dataclasses import replace

from ...simulate.benches.plan import Plan, is_possible
from .netlists import Subject

__all__ = ["within_first_release"]

_EXACTLY_WHOLE = re.compile(r"if \(!\(floor\((\w+)\) == \1\)\)")


def within_first_release(plans: list[Plan], subject: Subject) -> tuple[list[Plan], str]:
    """The plans with only such counts as reach the module unrounded, and a note if that matters."""
    counts = _EXACTLY_WHOLE.findall(subject.module)
    if not counts:
        return plans, ""

    def kept(plan: Plan) -> Plan:
        own = (
            {n: v for n, v in instance.items() if n not in counts or int(v).bit_count() < 2}
            for instance in plan.instances
        )
        return replace(plan, instances=[x for x in own if is_possible(plan.card, x)] or [{}])

    return list(map(kept, plans)), (
        f"{subject.module_name} is of an early release, and ngspice stops on it at some counts, "
        "such as nf=3. Only powers of two were checked; generate it again to have them all."
    )
