"""Sending a result to the terminal, a CSV file or an image, as the file's ending asks."""

import importlib
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from ..reference.base.errors import InputError
from ..reference.base.files import write_files
from ..reference.base.tables import csv_pieces

IMAGE_ENDINGS = (".png", ".svg", ".pdf")


def emit(
    path: Path | None,
    csv: Mapping[str, Any] | Callable[[], str],
    figure: Callable[[], Any],
    text: Callable[[], str] | None = None,
) -> None:
    """`csv` is columns, or makes the CSV. With no `path`, `text` is printed, or else the CSV."""

    def pieces() -> Iterable[str]:
        return [csv()] if callable(csv) else csv_pieces(csv)

    if path is None:
        sys.stdout.writelines([text() + "\n"] if text else pieces())
        return
    ending = path.suffix.lower()
    if ending in IMAGE_ENDINGS:
        from ..plotting.plots import image_bytes

        write_files({path: image_bytes(figure(), ending)})
    elif ending == ".csv":
        encoded = (piece.encode(errors="replace") for piece in pieces())
        write_files({path: lambda stream: stream.writelines(encoded)})
    else:
        raise InputError(f"{path}: must end in .csv, {', '.join(IMAGE_ENDINGS)}")
    print(f"wrote {path}")


def plots_of(model: str) -> Any:
    """A model's plotting module, which is slow to import and often not needed."""
    return importlib.import_module(f"..plotting.figures.{model}", __package__)
