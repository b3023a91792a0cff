"""`mosforge figures`."""

import argparse
from pathlib import Path

from ..plotting.figures import figures_by_model
from ..plotting.plots import image_bytes
from ..reference.base.errors import InputError, suggestion
from ..reference.base.files import write_files
from .options import Commands


def register(commands: Commands) -> None:
    parser = commands.add_parser("figures")
    parser.add_argument("models", nargs="*", metavar="MODEL", help="default: every model")
    parser.add_argument("-o", "--output", type=Path, default=Path("figures"), metavar="FOLDER")
    parser.add_argument("--format", choices=("png", "svg", "pdf"), default="png")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    known = figures_by_model()
    for model in arguments.models:
        if model not in known:
            raise InputError(f"there are no figures of {model!r}; {suggestion(model, known)}")
    images = {
        arguments.output / f"{model}_{name}.{arguments.format}": image_bytes(
            draw(), arguments.format
        )
        for model in arguments.models or known
        for name, draw in known[model].items()
    }
    write_files(images)
    for path in images:
        print(f"wrote {path}")
    return 0
