"""Reading text however it was saved, and writing files whole or not at all."""

import codecs
import os
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import BinaryIO, TypeAlias

from .errors import InputError
from .safeguards import check_replaceable, note_input

__all__ = [
    "MAKE_ROOM",
    "Content",
    "check_writable",
    "lack_of_room",
    "read_bytes",
    "read_text",
    "write_files",
]

# A function writes a file that is too large to hold in memory.
Content: TypeAlias = str | bytes | Callable[[BinaryIO], object]
MAKE_ROOM = "free some space, or set TMPDIR to a folder that has room"
_LEAST_ROOM = 4_000_000  # bytes
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a file of at most `limit` bytes, which no output may then replace."""
    note_input(path)
    try:
        with path.open("rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            # Asking for the limit would reserve it. Only a pipe or a device hides its size.
            data = stream.read(min(size or limit, limit) + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > limit:
        raise InputError(f"{path}: is larger than the limit of {limit:,} bytes")
    return data


def read_text(path: Path, limit: int) -> str:
    """The text of a file of at most `limit` bytes, with Unix line ends."""
    data = read_bytes(path, limit)
    try:
        text = _decode(data)
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: byte {error.start} is not valid {error.encoding}") from None
    if "\0" in text:
        raise InputError(f"{path}: is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").removesuffix("\x1a")


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    head = data[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros):
            return data.decode(encoding)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # The one non-ASCII character that carries meaning, µ, is the same byte in Windows' pages.
        return data.decode("cp1252", errors="replace")


def check_writable(path: Path, is_folder: bool = False) -> None:
    """Refuse a destination that cannot be written, before long work and leaving nothing behind."""
    try:
        if path.exists() and not (path.is_dir() if is_folder else path.is_file()):
            kind = "not a folder" if is_folder else "a folder" if path.is_dir() else "not a file"
            raise InputError(f"{path}: cannot be written: it is {kind}")
        check_replaceable(path)
        places = [path] * is_folder + list(path.absolute().parents)
        nearest = next(place for place in places if os.path.lexists(place))
        tempfile.TemporaryDirectory(prefix=".mosforge-", dir=nearest).cleanup()
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def lack_of_room(folder: Path) -> str:
    """The likely cause of a tool's failure in a scratch folder, if that is nearly full."""
    try:
        with tempfile.TemporaryFile(dir=folder) as stream:
            stream.write(bytes(_LEAST_ROOM))
    except OSError as error:
        return f"{tempfile.gettempdir()}: {error.strerror}; {MAKE_ROOM}"
    return ""


def write_files(contents: Mapping[Path, Content]) -> None:
    """Write every file, or on an error leave all as they were."""
    staged: dict[Path, tempfile.TemporaryDirectory[str]] = {}
    path = Path()
    try:
        for path, content in contents.items():
            if path.is_dir():
                raise InputError(f"{path}: cannot be written: it is a folder")
            data = content.encode(errors="replace") if isinstance(content, str) else content
            check_replaceable(path, data if isinstance(data, bytes) else b"")
            path.parent.mkdir(parents=True, exist_ok=True)
            staged[path] = tempfile.TemporaryDirectory(prefix=".mosforge-", dir=path.parent)
            with Path(staged[path].name, path.name).open("wb") as stream:
                stream.write(data) if isinstance(data, bytes) else data(stream)
        for path, folder in staged.items():
            Path(folder.name, path.name).replace(path)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise InputError(f"{path}: cannot be written: {cause}") from None
    finally:
        for folder in staged.values():
            folder.cleanup()
