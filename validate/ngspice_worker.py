"""The child process that holds libngspice, which keeps state and can take Python down with it.

It runs the commands in the JSON file named first, and pickles the replies to the second.
"""

import json
import logging
import pickle
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any


def main(request: Path, response: Path) -> None:
    logging.disable()
    from PySpice.Spice.NgSpice.Shared import NgSpiceShared

    class Session(NgSpiceShared):
        def exec_command(self, command: str, join_lines: bool = True) -> Any:
            # PySpice raises on harmless notes too, so the caller judges the log instead.
            with suppress(NameError):
                super().exec_command(command, join_lines)
            return self.stdout

    session, replies = Session(), []
    for command in json.loads(request.read_text()):
        session.exec_command(command)
        log = f"{session.stdout}\n{session.stderr}"
        vectors: dict[str, Any] = {}
        plots = [name for name in session.plot_names if name != "const"]
        for plot in reversed(plots):
            vectors |= {n.lower(): v._data for n, v in session.plot(None, plot).items()}
        if plots:
            session.exec_command("destroy all")
        replies.append((log, vectors))
        if "cannot recover" in log:
            break
    response.write_bytes(pickle.dumps(replies))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
