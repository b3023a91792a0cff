"""The files that a report is asked to go to."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import permutations
from pathlib import Path

from ...reference.base.errors import InputError
from ...reference.base.files import check_writable, write_files
from .base import BaseReport

__all__ = ["ReportFiles"]


@dataclass(frozen=True)
class ReportFiles:
    json: Path | None = None
    junit: Path | None = None
    html: Path | None = None

    @property
    def paths(self) -> list[Path]:
        return [path for path in (self.json, self.junit, self.html) if path]

    def check(self) -> None:
        """Refuse, before anything is simulated, what `write` could not do."""
        for path in self.paths:
            check_writable(path)
        for path, other in permutations(self.paths, 2):
            if Path(os.path.realpath(other)).is_relative_to(os.path.realpath(path)):
                raise InputError(f"{path}: is named for two reports; give each its own file")

    def write(self, report: BaseReport, beside: Mapping[Path, str | bytes] | None = None) -> None:
        """Write the reports and the files `beside` them, all or none."""
        forms = (
            (self.json, report.as_json),
            (self.junit, report.as_junit),
            (self.html, report.as_html),
        )
        write_files({path: text() for path, text in forms if path} | dict(beside or {}))
