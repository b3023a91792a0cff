"""Filling in templates and breaking long lines."""

import re
import textwrap
from functools import cache
from pathlib import Path, PurePath

import jinja2

from ... import templates
from ...reference.base.errors import InputError
from ...reference.base.units import format_number
from ...reference.base.version import VERSION
from ..tracing.naming import plain_text
from .cautions import caution, identity

__all__ = ["loadable", "render", "template_loader", "wrapped"]

_WIDTH = 100
# A simulator acts on these even between quotes, and has no way to escape them.
_UNQUOTABLE = re.compile(r"""['"`$;!{}\\\x00-\x1f\x7f\ud800-\udfff]|//|  """)


def render(template: str | Path, **context: object) -> str:
    """`template` is the name of one in `templates`, or the path of any other."""
    found = _own(template) if isinstance(template, Path) else _environment().get_template(template)
    return found.render(version=VERSION, **context)


def wrapped(
    text: str, indent: int = 0, continuation: str | None = None, width: int = _WIDTH
) -> list[str]:
    """Break at spaces. Later lines begin with `continuation`, or are indented further."""
    return textwrap.wrap(
        text,
        width,
        initial_indent=" " * indent,
        subsequent_indent=continuation or " " * (indent + 4),
        break_long_words=False,
        break_on_hyphens=False,
    )


def loadable(module: PurePath, simulator: str = "ngspice") -> str:
    """The path of `module`, if it can stand between quotes in a netlist."""
    if unsafe := _UNQUOTABLE.search(module.as_posix()):
        raise InputError(
            f"{module.parent}: {simulator} cannot load a module from a path with {unsafe[0]!r} in "
            "it; choose another folder"
        )
    return module.as_posix()


def template_loader() -> jinja2.BaseLoader:
    """Finds a template by its name alone, in whichever folder of `templates` it lies."""
    return jinja2.FileSystemLoader(sorted(Path(templates.__file__).parent.glob("[a-z]*/")))


@cache
def _own(path: Path) -> jinja2.Template:
    return _environment().from_string(path.read_text(encoding="utf-8"))


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=template_loader(),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals |= {"caution": caution, "identity": identity}
    environment.filters["number"] = format_number
    environment.filters["zip"] = zip
    environment.filters["plain"] = plain_text
    environment.filters["loadable"] = loadable
    environment.filters["card"] = lambda text: "\n".join(wrapped(text, 0, "+ "))
    environment.filters["comment"] = lambda text, mark: "\n".join(
        wrapped(f"{mark} {plain_text(text)}", 0, f"{mark} ")
    )
    return environment
