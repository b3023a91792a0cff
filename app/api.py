"""The top-level functions."""

import os
import warnings
from pathlib import Path

from .reference.card import Card
from .reference.card_file import find_card
from .reference.device import Device
from .reference.errors import ModelWarning

Source = str | os.PathLike[str] | Card


def load_card(source: Source, /, *, corner: str | None = None, **parameters: object) -> Card:
    """The card in a file, or a built-in model's defaults, at `corner` and then `parameters`."""
    card = find_card(source)
    return (card if corner is None else card.at_corner(corner)).updated(parameters)


def load(source: Source, /, *, corner: str | None = None, **parameters: object) -> Device:
    """A device to evaluate: `load("nch.toml", w=10e-6)`, or `load("halo", type="pmos", lhd=0)`."""
    device = Device(load_card(source, corner=corner, **parameters))
    for message in device.advice:
        warnings.warn(message, ModelWarning, stacklevel=2)
    return device


def generate(*sources: Source, output: str | os.PathLike[str]) -> list[Path]:
    """Write the library of these cards into the folder `output`, and return the files written."""
    from .codegen.library import write_library

    return write_library([find_card(source) for source in sources], Path(output)).paths
