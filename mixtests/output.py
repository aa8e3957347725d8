"""Writing a file, whole or not at all."""

import os
from pathlib import Path

from mixtests.errors import InputError


def check_writable(path: Path) -> None:
    """Before the work, not after it."""
    if path.is_dir() or not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
        raise InputError(f"Cannot write {path}: it is a folder, or its folder is missing or read-only.")


def write_file(path: Path, contents: bytes) -> None:
    """All at once, so that a killed run never leaves half a file."""
    draft = path.with_name(path.name + ".part")
    try:
        draft.write_bytes(contents)
        draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
