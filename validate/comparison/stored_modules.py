"""The compiled modules that lie in a folder. A check compiles afresh, but circuits load these."""

import re
import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...codegen.folding import FOLDED, is_folded
from ...codegen.printing.layout import loadable
from ...codegen.verilog_a.module import text_to_compile
from ...codegen.verilog_a.openvaf import CompileError, compile_module
from ...codegen.verilog_a.osdi_0_3 import compile_for_osdi_0_3, relabelled
from ...reference.base.errors import ToolError
from ...reference.base.files import read_text, write_files
from ...reference.base.safeguards import one_run
from ...reference.cards.card import Card
from ...reference.language.model import Model
from ...simulate.simulators.ngspice.driver import needs_osdi_0_3
from .netlists import SIZE_LIMIT, VERILOG_A, earlier_build
from .outcome import Outcome
from .stored_pairs import pair_faults

__all__ = ["MOVED", "module_faults", "rebuild_modules"]

MOVED = "has moved: ngspice cannot load its module"
_LOADED = re.compile(r"""^[ \t]*pre_osdi\s+['"]?(/.*?)['"]?[ \t]*$""", re.M | re.I)


def rebuild_modules(cards: Sequence[Card], folder: Path) -> list[Path]:
    """Compile each `.va` in `folder` as it is, and write its `.osdi` beside it.

    A file that loads its module by the absolute path of another folder is pointed at this one.
    """
    sources = {source: card.model for card, source, _ in _stored(cards, folder)}
    modules = {path.with_suffix(".osdi"): next(_builds(path, m)) for path, m in sources.items()}
    moved = {path: text for card in cards for path, text in _repointed(card, folder)}
    with one_run(force=True):  # a corrupt module no longer shows who wrote it
        write_files(modules | moved)
    return [*modules, *moved]


def _repointed(card: Card, folder: Path) -> Iterator[tuple[Path, str]]:
    def here(found: re.Match[str]) -> str:
        return f"pre_osdi '{loadable(folder.resolve() / Path(found[1]).name)}'"

    pairs = (path for path in pair_faults(folder) if path.name.endswith(".lib.corners"))
    own = (folder / f"{card.name}.{ending}" for ending in ("lib", "lib.corners", f"{FOLDED}.lib"))
    for path in (each for each in (*own, *pairs) if each.is_file()):
        text = read_text(path, SIZE_LIMIT)
        if _lost(text, folder):
            yield path, _LOADED.sub(here, text)


def _lost(wrapper: str, folder: Path) -> list[Path]:
    """The modules that it loads from another folder, where they are not."""
    named = map(Path, _LOADED.findall(wrapper))
    return [path for path in named if not path.exists() and path.parent != folder.resolve()]


def module_faults(cards: Sequence[Card], folder: Path) -> tuple[list[Outcome], list[str]]:
    """A failure for each card whose module is not what its `.va` gives, and notes on absent ones.

    OpenVAF gives the same bytes for the same text, compiler and processor.
    """
    outcomes, notes = [], []
    for card, source, wrapper in _stored(cards, folder):
        beside = source.with_suffix(".osdi")
        # A relative path depends on where the user's deck is, so only an absolute one is followed.
        text = read_text(wrapper, SIZE_LIMIT) if wrapper.exists() else ""  # VACASK alone has none
        named = [Path(p) for p in _LOADED.findall(text)]
        names = card.name, card.model.name, VERILOG_A, "none", "stored module"
        if lost := _lost(text, folder):
            cause = f"{wrapper} {MOVED}, {lost[0]}"
            cure = f"mosforge validate --netlists {shlex.quote(str(folder))} --rebuild"
            outcomes.append(Outcome(*names, {}, failure=f"{cause}; to mend it, run: {cure}"))
            continue
        for path in named or [beside]:
            if not path.exists():
                notes.append(f"{wrapper.name} cannot be used yet: {path} does not exist.")
        try:
            wrong = next((p for p in (beside, *named) if _differs(p, source, card.model)), None)
        except CompileError:
            continue  # the check of the module itself says so
        except ToolError as error:
            outcomes.append(Outcome(*names, {}, missing=str(error)))
            continue
        if not wrong and wrapper.exists() and _is_too_new(beside):
            cause = f"{beside} is of a newer OSDI than this ngspice loads; --rebuild replaces it"
            outcomes.append(Outcome(*names, {}, failure=cause))
        if wrong:
            cure = "--rebuild replaces it" if wrong == beside else "generate the library again"
            cause = (
                f"{wrong} is stale, foreign or corrupt: it is not what {source} compiles to here"
            )
            outcomes.append(Outcome(*names, {}, failure=f"{cause}; {cure}"))
    return outcomes, notes


def _stored(cards: Sequence[Card], folder: Path) -> Iterator[tuple[Card, Path, Path]]:
    """Each card with the text of a module, and the wrapper that loads it."""
    for card in cards:
        yield card, folder / f"{card.model.name}.va", folder / f"{card.name}.lib"
        if is_folded(folder, card):
            yield card, folder / f"{card.name}.{FOLDED}.va", folder / f"{card.name}.{FOLDED}.lib"


def _differs(stored: Path, source: Path, model: Model) -> bool:
    if not stored.exists():
        return False
    return not any(
        stored.is_file() and stored.stat().st_size == len(fresh) and stored.read_bytes() == fresh
        for fresh in _builds(source, model)
    )


def _is_too_new(stored: Path) -> bool:
    if not (stored.is_file() and needs_osdi_0_3()):
        return False
    return relabelled(content := stored.read_bytes()) != content


def _builds(source: Path, model: Model) -> Iterator[bytes]:
    """An earlier release's build, what mosforge compiles, and what OpenVAF alone makes."""
    if source.stem == model.name and (earlier := earlier_build(source, model)):
        yield relabelled(earlier) if needs_osdi_0_3() else earlier
        yield earlier
    text = read_text(source, SIZE_LIMIT)
    for each in dict.fromkeys((text_to_compile(model, text), text)):
        builds = (compile_module, compile_for_osdi_0_3)[:: -1 if needs_osdi_0_3() else 1]
        yield from (build(each, source.name) for build in builds)
