"""Finding the built-in models."""

import importlib
import pkgutil

from . import models
from .errors import InputError, suggestion
from .model import Model


def model_names() -> list[str]:
    return sorted(module.name for module in pkgutil.iter_modules(models.__path__))


def get_model(name: str) -> Model:
    """The built-in model `name`, in any letter case."""
    key = name.strip().lower()
    if key not in model_names():
        raise InputError(f"there is no model {name!r}; {suggestion(name, model_names())}")
    return importlib.import_module(f"{models.__name__}.{key}").MODEL
