"""Filling in templates and breaking long lines."""

import textwrap
from functools import cache

import jinja2

from ..reference.units import format_number
from ..reference.version import VERSION
from .naming import plain_text

_WIDTH = 100


def render(template: str, **context: object) -> str:
    return _environment().get_template(template).render(version=VERSION, **context)


def wrapped(text: str, indent: int = 0, continuation: str | None = None) -> list[str]:
    """Break at spaces. Later lines begin with `continuation`, or are indented further."""
    return textwrap.wrap(
        text,
        _WIDTH,
        initial_indent=" " * indent,
        subsequent_indent=continuation or " " * (indent + 4),
        break_long_words=False,
        break_on_hyphens=False,
    )


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("mosforge.templates", "."),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["number"] = format_number
    environment.filters["plain"] = plain_text
    environment.filters["card"] = lambda text: "\n".join(wrapped(text, 0, "+ "))
    environment.filters["comment"] = lambda text, mark: "\n".join(
        wrapped(f"{mark} {plain_text(text)}", 0, f"{mark} ")
    )
    return environment
