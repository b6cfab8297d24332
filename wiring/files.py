"""Reads the text files that users write, and writes new ones without losing any."""

from pathlib import Path

from emulator.errors import BadInput
from emulator.text import decode


def read_text(path: Path, max_bytes: int) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except FileNotFoundError:
        raise BadInput("there is no such file. Check the name and the folder", str(path)) from None
    except IsADirectoryError:
        raise BadInput("this is a folder. Name a file in it", str(path)) from None
    except OSError as error:
        raise BadInput(f"cannot be read: {error.strerror}", str(path)) from None
    if len(data) > max_bytes:
        problem = f"larger than the limit of {max_bytes // 2**20} MiB. Is it the right file?"
        raise BadInput(problem, str(path))
    try:
        return decode(data)
    except BadInput as error:
        raise error.at(str(path)) from None


def check_free(path: Path, text: str, ours: str | None = None) -> None:
    """A file that is there may be replaced only if it is empty, or starts with `ours`."""
    try:
        there = path.read_bytes() if path.is_file() else b""
    except OSError as error:
        raise BadInput(f"cannot be written: {error.strerror}", str(path)) from None
    if there and there != text.encode() and not (ours and there.startswith(ours.encode())):
        raise BadInput("is there already, and is left alone. Name another file", str(path))


def write_text(path: Path, text: str, ours: str | None = None) -> None:
    check_free(path, text, ours)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise BadInput(f"cannot be written: {error.strerror}", str(path)) from None
