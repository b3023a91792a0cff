"""The files that an output may not replace: those that the run reads, and the user's netlists."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from .errors import InputError

__all__ = ["check_replaceable", "forget_input", "is_generated", "note_input", "one_run"]

_NETLIST_ENDINGS = (
    *(".cir", ".ckt", ".corners", ".inc", ".kicad_sym", ".lib", ".mod", ".ngspice", ".osdi"),
    *(".scs", ".sp", ".spi", ".spice", ".sub", ".sym", ".va", ".vams"),
)
_MOST_BYTES = 20_000_000
_COMMENTS = re.compile(rb"(?:\xef\xbb\xbf)?(?:(?:\*|//).*\n|simulator lang.*\n|[ \t\r]*\n)*")
_SIGNATURE = re.compile(rb"(?:^(?:\*|//) G|Monte Carlo, g)enerated by mosforge \d", re.M)
# Symbols have no comments. Either editor rewrites these openings when it saves one.
_SYMBOL = re.compile(
    rb'G \{type=\w+\r?\nformat="@name @pinlist |\(kicad_symbol_lib .*\(generator mosforge\)'
)
_Identity = tuple[int, int]


@dataclass
class _Run:
    force: bool
    inputs: set[_Identity] = field(default_factory=set)
    outputs: set[_Identity] = field(default_factory=set)


_run: ContextVar[_Run | None] = ContextVar("run", default=None)


@contextmanager
def one_run(force: bool = False) -> Iterator[None]:
    """Within it, no file that is read can be written. With `force`, any other netlist can."""
    token = _run.set(_Run(force))
    try:
        yield
    finally:
        _run.reset(token)


def note_input(path: Path) -> None:
    if (run := _run.get()) and (identity := _identity(path)):
        run.inputs.add(identity)
        if identity in run.outputs:
            raise _is_input(path)


def forget_input(path: Path) -> None:
    """For a file that mosforge itself wrote, and that this run is meant to replace."""
    if (run := _run.get()) and (identity := _identity(path)):
        run.inputs.discard(identity)


def check_replaceable(path: Path, content: bytes = b"") -> None:
    """Refuse to lose what is at `path`. `content` is how the new file begins, if that is known."""
    if not (identity := _identity(path)):
        return
    run = _run.get() or _Run(force=False)
    if identity in run.inputs:
        raise _is_input(path)
    run.outputs.add(identity)
    is_netlist = _is_ours(content)
    if run.force or not (is_netlist or path.suffix.lower() in _NETLIST_ENDINGS):
        return
    if path.stat().st_size and not is_generated(path):
        cure = "give --force to replace it, or " * is_netlist
        raise InputError(f"{path}: was not written by mosforge, and is kept; {cure}write elsewhere")


def is_generated(path: Path) -> bool:
    """Whether this is a netlist, a symbol or a compiled module that some release wrote."""
    with suppress(OSError), path.open("rb") as stream:
        return _is_ours(stream.read(_MOST_BYTES))
    return False


def _is_ours(content: bytes) -> bool:
    if content.startswith((b"\x7fELF", b"\xcf\xfa\xed\xfe")):
        return b"mosforge_" in content  # as the name of each module begins
    comments = _COMMENTS.match(content)
    return bool(_SYMBOL.match(content) or (comments and _SIGNATURE.search(comments[0])))


def _identity(path: Path) -> _Identity | None:
    """The same for every name and link of an ordinary file."""
    with suppress(OSError, ValueError):
        if path.is_file():
            return (found := path.stat()).st_dev, found.st_ino
    return None


def _is_input(path: Path) -> InputError:
    return InputError(f"{path}: is one of the files read, and would be overwritten")
