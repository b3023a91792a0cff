"""Sending a result to the terminal, a CSV file or an image, as the file's ending asks."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..reference.errors import InputError
from ..reference.files import write_files

IMAGE_ENDINGS = (".png", ".svg", ".pdf")


def emit(path: Path | None, csv: Callable[[], str], figure: Callable[[], Any]) -> None:
    if path is None:
        print(csv(), end="")
        return
    ending = path.suffix.lower()
    if ending in IMAGE_ENDINGS:
        from ..plots import image_bytes

        write_files({path: image_bytes(figure(), ending)})
    elif ending == ".csv":
        write_files({path: csv()})
    else:
        raise InputError(f"{path}: must end in .csv, {', '.join(IMAGE_ENDINGS)}")
    print(f"wrote {path}")
