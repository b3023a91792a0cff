"""The `mosforge` command. Exit status: 0 good, 1 a check failed, 2 bad input or a missing tool."""

import argparse
import errno
import importlib
import io
import os
import signal
import sys
import threading
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from .commands import COMMANDS
from .reference.base.errors import MosforgeError
from .reference.base.files import MAKE_ROOM
from .reference.base.safeguards import one_run
from .reference.base.version import VERSION


class _Commands(argparse._SubParsersAction):
    def add_parser(self, name: str, **options: Any) -> Any:
        return super().add_parser(name, help=COMMANDS[name][1], **options)


def build_parser(wanted: Collection[str] = COMMANDS) -> argparse.ArgumentParser:
    """A parser that lists every command, and knows the arguments of those that are `wanted`."""
    parser = argparse.ArgumentParser(
        prog="mosforge",
        description="Generate Verilog-A and SPICE MOSFET models, and check them in a simulator.",
        epilog="Exit status: 0 good, 1 a check failed, 2 bad input or a missing tool.",
    )
    parser.add_argument("--version", action="version", version=f"mosforge {VERSION}")
    commands = parser.add_subparsers(
        title="commands", metavar="COMMAND", required=True, action=_Commands
    )
    loaded = {module for name, (module, _) in COMMANDS.items() if name in wanted}
    for name, (module, _) in COMMANDS.items():
        if module not in loaded:
            commands.add_parser(name)
        elif name not in commands.choices:
            importlib.import_module(f".commands.{module}", __package__).register(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A name that the terminal cannot show must not stop the command.
            stream.reconfigure(errors="backslashreplace")
    words = sys.argv[1:] if argv is None else argv
    try:
        arguments = build_parser([w for w in words if not w.startswith("-")][:1]).parse_args(words)
        with one_run(getattr(arguments, "force", False)), _unwinding_on_sigterm():
            for path in getattr(arguments, "model_file", ()):
                importlib.import_module(".codegen.sources", __package__).load_model(path)
            status = arguments.run(arguments)
        sys.stdout.flush()
    except MosforgeError as error:
        print(f"mosforge: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("mosforge: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough; keep Python from complaining at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except MemoryError:
        print("mosforge: error: the memory ran out; ask for fewer points or jobs", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"mosforge: error: {_explained(error)}", file=sys.stderr)
        return 2
    return status


@contextmanager
def _unwinding_on_sigterm() -> Iterator[None]:
    """So that workers and simulators stop, and no half-written file stays."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    earlier = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, earlier)


def _explained(error: OSError) -> str:
    """Outputs report their own faults, so a full disk is the one that holds the scratch files."""
    cause = f"{error.filename}: " * bool(error.filename) + (error.strerror or str(error))
    is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG) or "temporary dir" in cause
    return f"{cause}; {MAKE_ROOM}" if is_full else cause
