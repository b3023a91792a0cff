"""`python -m benchmarks [NAME ...]`: run the benchmarks and print one table."""

import importlib
import pkgutil
import sys
from collections.abc import Sequence
from pathlib import Path

from mosforge import MosforgeError
from mosforge.reference.base.tables import text_table

from . import Row


def table(rows: Sequence[Row]) -> str:
    def ratio(value: float | None) -> str:
        return "" if value is None else f"{value:.3g}x"

    headings = ("work", "peer", "measured", "limit", "goal", "met", "detail")
    cells = [
        (
            row.work,
            row.peer,
            *map(ratio, (row.measured, row.must_reach, row.aim)),
            "" if row.must_reach is None else "yes" if row.is_met else "NO",
            row.detail,
        )
        for row in rows
    ]
    return text_table(headings, cells)


def main(wanted: Sequence[str]) -> int:
    """0 if every row is met, 1 if one is not or a benchmark failed, 2 for an unknown name."""
    names = [m.name for m in pkgutil.iter_modules([str(Path(__file__).parent)]) if m.name[0] != "_"]
    modules = {name: importlib.import_module(f".{name}", __package__) for name in names}
    offered = {name: module.rows for name, module in modules.items() if hasattr(module, "rows")}
    if unknown := [name for name in wanted if name not in offered]:
        known = ", ".join(offered)
        print(f"there is no benchmark {unknown[0]!r}; choose from {known}", file=sys.stderr)
        return 2
    rows, has_failed = list[Row](), False
    for name in wanted or offered:
        print(f"measuring {name}", file=sys.stderr)
        try:
            rows.extend(offered[name]())
        except MosforgeError as error:
            print(f"{name} failed: {error}", file=sys.stderr)
            has_failed = True
    print(table(rows))
    return int(has_failed or not all(row.is_met for row in rows))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
