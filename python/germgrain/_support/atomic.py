"""Files that appear whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO


def require_writable(path: Path, force: bool) -> None:
    """Finds before a long computation what would stop its result from being saved."""
    if path.exists() and not path.is_file():
        raise OSError(f"cannot write {str(path)!r}: it is not a regular file")
    if os.path.lexists(path) and not force:
        raise FileExistsError(f"{str(path)!r} exists; pass --force to overwrite it")
    require_directory(path)


def require_directory(path: Path) -> None:
    if not path.parent.is_dir():
        raise FileNotFoundError(f"cannot write {str(path)!r}: its directory does not exist")
    if not os.access(path.parent, os.W_OK):
        raise PermissionError(f"cannot write {str(path)!r}: its directory is read-only")


@contextmanager
def atomic_file(path: Path, force: bool) -> Iterator[BinaryIO]:
    require_writable(path, force)
    target = path.resolve()
    draft = target.with_name(f".germgrain-{secrets.token_hex(8)}")
    try:
        with writing(path):
            with draft.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            require_writable(path, force)
            draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Makes a failure name the user's path, and not a draft."""
    try:
        yield
    except (FileExistsError, ConnectionError):
        raise
    except OSError as error:
        raise OSError(f"cannot write {str(path)!r}: {error.strerror or error}") from None
