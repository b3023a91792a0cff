"""mosforge: MOSFET models written once in NumPy, generated as Verilog-A and SPICE, and checked."""

import importlib
from typing import TYPE_CHECKING, Any

from . import released
from .reference.base.errors import DataWarning, InputError, ModelWarning, MosforgeError, ToolError
from .reference.base.version import VERSION as __version__

if TYPE_CHECKING:
    from .api import (
        Model,
        Parameter,
        fit,
        generate,
        load,
        load_card,
        load_foreign,
        load_model,
        lookup,
        score,
    )
    from .validate.api import diff

__all__ = [
    "DataWarning",
    "InputError",
    "Model",
    "ModelWarning",
    "MosforgeError",
    "Parameter",
    "ToolError",
    "__version__",
    "diff",
    "fit",
    "generate",
    "load",
    "load_card",
    "load_foreign",
    "load_model",
    "lookup",
    "score",
]

released.install()


def __getattr__(name: str) -> Any:
    # Importing NumPy only on first use lets `mosforge --help` answer at once.
    if name in __all__:
        module = ".validate.api" if name == "diff" else ".api"
        return getattr(importlib.import_module(module, __name__), name)
    raise AttributeError(f"module 'mosforge' has no attribute {name!r}")
