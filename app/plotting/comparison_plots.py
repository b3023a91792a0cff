"""Figures of a model against measurements, and the files that hold them."""

import io
import re
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ..extract.measured.sweep import Sweep
from ..extract.scoring.scores import Score
from ..reference.base.arrays import Array
from ..reference.base.errors import InputError
from ..reference.base.files import write_files
from ..reference.cards.card import Card
from .comparison_panels import Pair, Sheet, sheets
from .noise_plot import noise_figure
from .panel import Panel, draw, spread_out
from .plots import image_bytes, literal
from .size_plots import size_figure

__all__ = [
    "Masks",
    "check_destination",
    "comparison_figures",
    "overview_figure",
    "score_figures",
    "write_comparison",
    "write_score",
]

Masks = Sequence[NDArray[np.bool_]]
_KEY = "Markers: measured, pale where not used. Lines: model."
_IMAGES = (".png", ".svg")
_PAGE_COLUMNS = 4
_MOST_ROWS = 8
# In inches. The layout is fixed, as Matplotlib's own takes longer than the drawing.
_CELL_WIDTH, _CELL_HEIGHT, _HEADER = 4.0, 3.3, 0.7
_LEFT, _BOTTOM, _WIDTH, _HEIGHT = 0.8, 0.55, 2.7, 2.2


def comparison_figures(
    title: str, sweeps: Sequence[Sweep], modelled: Sequence[Array], used: Masks
) -> dict[str, Figure]:
    """Figures by file name: thresholds, each device at each temperature, and capacitances.

    `modelled[i]` is the model at the biases of `sweeps[i]`; points not in `used[i]` are pale.
    """
    return dict(_pages(title, _sheets(sweeps, modelled, used)))


def overview_figure(
    title: str, sweeps: Sequence[Sweep], modelled: Sequence[Array], used: Masks
) -> Figure:
    """A row for each of `comparison_figures`, or for as many as stay legible."""
    return _overview(title, _sheets(sweeps, modelled, used))


def check_destination(path: Path) -> None:
    """Refuse a path that `write_comparison` would, before the work that leads up to it."""
    if path.suffix.lower() not in ("", ".pdf", ".png", ".svg") and not path.is_dir():
        raise InputError(f"{path}: must end in .pdf, .png or .svg, or be a folder")


def write_comparison(
    path: Path, title: str, sweeps: Sequence[Sweep], modelled: Sequence[Array], used: Masks
) -> list[Path]:
    """Write every figure to a .pdf or into a folder, or the overview to a .png or .svg."""
    check_destination(path)
    return _write(path, title, _sheets(sweeps, modelled, used), None)


def write_score(path: Path, card: Card, score: Score) -> list[Path]:
    """As `write_comparison`, with the leakage. If there are enough sizes, their figure comes first,
    and is the overview if there are too many for a row each."""
    check_destination(path)
    return _write(path, card.name, *_parts(card, score, path.suffix.lower() in _IMAGES))


def score_figures(card: Card, score: Score) -> list[Figure]:
    """The overview, and the noise if there is any."""
    every, first, noise = _parts(card, score, is_brief=True)
    return [*filter(None, [first or (_overview(card.name, every) if every else None), noise])]


def _parts(
    card: Card, score: Score, is_brief: bool
) -> tuple[list[Sheet], Figure | None, Figure | None]:
    noise = noise_figure(card.name, score.noise) if score.noise else None
    if not score.sweeps:
        return [], None, noise
    pairs = map(Pair, score.sweeps, score.modelled, score.used)
    kept = [pair for pair in pairs if pair.sweep not in score.screening.left_out]
    sizes = size_figure(card, score)
    every = sheets([*kept, *score.leakage])
    if sizes and len(every) > _MOST_ROWS:
        return sheets([*kept, *score.leakage], False), sizes, noise
    return every, None if is_brief else sizes, noise


def _write(
    path: Path,
    title: str,
    every: Sequence[Sheet],
    first: Figure | None,
    noise: Figure | None = None,
) -> list[Path]:
    ending = path.suffix.lower()
    # One at a time, as a process has a hundred of them.
    pages = chain(
        [("00_sizes", first)] if first else [],
        _pages(title, every),
        [("noise", noise)] if noise else [],
    )
    if ending in _IMAGES:
        figures = {path: first or _overview(title, every)} if first or every else {}
        if noise:
            figures[path.with_stem(f"{path.stem}_noise") if figures else path] = noise
        files = {file: image_bytes(figure, ending) for file, figure in figures.items()}
    elif ending == ".pdf":
        stream = io.BytesIO()
        with PdfPages(stream) as document:
            for _, figure in pages:
                document.savefig(literal(figure))
        files = {path: stream.getvalue()}
    else:
        files = {path / f"{name}.png": image_bytes(figure, ".png") for name, figure in pages}
    write_files(files)
    return list(files)


def _pages(title: str, every: Sequence[Sheet]) -> Iterator[tuple[str, Figure]]:
    for number, (name, panels, _) in enumerate(every, 1):
        rows = [panels[i : i + _PAGE_COLUMNS] for i in range(0, len(panels), _PAGE_COLUMNS)]
        yield f"{number:02}_{_file_name(name)}", _figure(f"{title}: {name}", rows)


def _overview(title: str, every: Sequence[Sheet]) -> Figure:
    shown = spread_out(every, _MOST_ROWS)
    if len(shown) < len(every):
        title += f" ({len(shown)} of {len(every)} rows; a .pdf or a folder holds all)"
    return _figure(title, [sheet.summary for sheet in shown], [sheet.name for sheet in shown])


def _sheets(sweeps: Sequence[Sweep], modelled: Sequence[Array], used: Masks) -> list[Sheet]:
    found = sheets([Pair(*each) for each in zip(sweeps, modelled, used, strict=True)])
    if not found:
        raise InputError("there are no measurements to plot")
    return found


def _figure(title: str, rows: Sequence[Sequence[Panel]], names: Sequence[str] = ()) -> Figure:
    width = _CELL_WIDTH * max(2, *map(len, rows)) + 0.2
    height = _CELL_HEIGHT * len(rows) + _HEADER
    figure = Figure(figsize=(width, height))
    figure.suptitle(f"{title}\n{_KEY}", y=1 - 0.1 / height)
    for line, row in enumerate(rows):
        bottom = height - _HEADER - _CELL_HEIGHT * (line + 1) + _BOTTOM
        if names:
            top = (bottom + _HEIGHT + 0.4) / height
            figure.text(0.1 / width, top, names[line], weight="bold")
        for column, panel in enumerate(row):
            left = _CELL_WIDTH * column + _LEFT
            box = (left / width, bottom / height, _WIDTH / width, _HEIGHT / height)
            draw(figure.add_axes(box), panel)
    return literal(figure)


def _file_name(name: str) -> str:
    plain = name.replace(" = ", "").replace(" µm", "u").replace(" °", "").lower()
    return re.sub(r"[^a-z0-9.-]+", "_", plain)[:100]
