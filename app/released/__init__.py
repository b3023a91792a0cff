"""Keeping the module paths of earlier releases alive, after the modules have moved.

An old path gives the very module that its new path gives, so classes and state are shared. Where a
redesign replaced a class, its old path gives a module of adapters in this folder.
"""

import importlib.util
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

from .paths import GONE, MOVED

__all__ = ["MOVED", "current_path", "install"]


def current_path(path: str) -> str | None:
    """Where the module that was released as `path` is now, if it has moved."""
    root, _, inner = path.partition(".")
    if root != "mosforge":
        return None
    package, _, module = inner.rpartition(".")
    if inner in MOVED:
        return f"{root}.{MOVED[inner]}"
    return f"{root}.{MOVED[package]}.{module}" if package in MOVED else None


class _OldPaths(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        if name.removeprefix("mosforge.") in GONE:
            return ModuleSpec(name, self, is_package=True)
        moved = current_path(name)
        return ModuleSpec(name, self) if moved and importlib.util.find_spec(moved) else None

    def exec_module(self, module: ModuleType) -> None:
        # An import returns whatever `sys.modules` holds once this is done.
        if moved := current_path(module.__name__):
            sys.modules[module.__name__] = importlib.import_module(moved)


class _OldParent(ModuleType):
    """After `import mosforge`, a program could reach `mosforge.reference.errors` with no import."""

    def __getattr__(self, name: str) -> ModuleType:
        if not current_path(f"{self.__name__}.{name}"):
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return importlib.import_module(f"{self.__name__}.{name}")


def install() -> None:
    # It goes first, or the modules of a moved package would be found there and run a second time.
    sys.meta_path.insert(0, _OldPaths())
    for parent in {f"mosforge.{old}".rpartition(".")[0] for old in MOVED}:
        importlib.import_module(parent).__class__ = _OldParent
