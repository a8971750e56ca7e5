"""Bytes to and from the disk. A write either happens whole or leaves the old file alone."""

from __future__ import annotations

import contextlib
import errno
import os
import shutil
import stat
import sys
import time
import uuid
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from engine import limits
from engine.errors import InputError

# Windows' errors for a file that a virus scanner or an indexer holds for a moment.
_LOCKED = (5, 32, 33)
_RETRY_PAUSES_S = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)
_CAUSES = {
    errno.ENOSPC: "the disk is full",
    errno.EACCES: "it is read-only, locked by another program, or not yours to use",
    errno.EPERM: "it is read-only, locked by another program, or not yours to use",
    errno.EROFS: "the disk is read-only",
    errno.EISDIR: "it is a folder",
    errno.ENOENT: "there is no such file or folder",
}


def is_out_of_room(error: OSError) -> bool:
    """Whether a write failed for want of space, on the disk or in a quota."""
    return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def cause_of(error: OSError) -> str:
    """In a user's words, to end a sentence."""
    return _CAUSES.get(error.errno or 0, (error.strerror or str(error)).lower())


@contextlib.contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    """A file to read. A failure is an `InputError` that names the cause."""
    try:
        with path.open("rb") as file:
            yield file
    except OSError as error:
        is_pattern = error.errno in (errno.ENOENT, errno.EINVAL) and set(path.name) & set("*?")
        cause = "no file matches it" if is_pattern else cause_of(error)
        raise InputError(f"Cannot read {path}: {cause}.") from error


def read_bytes(path: Path) -> bytes:
    """A file within the limit of size, or an `InputError` that names the cause."""
    with opened(path) as file:
        return rest_of(file, path)


def rest_of(file: BinaryIO, path: Path, beginning: bytes = b"") -> bytes:
    """Likewise, of an open file whose `beginning` has been read. JSON has a higher limit."""
    most = limits.FILE_BYTES
    content = beginning + file.read(max(most + 1 - len(beginning), 0))
    if len(content) > most and content[:100].removeprefix(BOM_UTF8).lstrip().startswith(b"{"):
        most = limits.JSON_BYTES
        content += file.read(max(most + 1 - len(content), 0))
    if len(content) > most:
        raise InputError(f"{path} is larger than the limit of {most // 10**6} MB.")
    return content


def write_json(path: Path, content: bytes) -> None:
    """As `write_bytes`, but what could not be opened again is refused."""
    if len(content) > limits.JSON_BYTES:
        raise InputError(
            f"Cannot write {path}: it would be past the limit of {limits.JSON_BYTES // 10**6} MB, "
            "and could not be opened again. Nothing was changed."
        )
    write_bytes(path, content)


def make_folder(folder: Path) -> None:
    """With its parents, unless it is there. Raises `InputError`."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {cause_of(error)}.") from error


def write_bytes(path: Path, content: bytes) -> None:
    """All or nothing: a failure leaves what was there, and raises `InputError`."""
    write_pieces(path, [content])


def write_pieces(path: Path, pieces: Iterable[bytes]) -> None:
    """Likewise, of content that is made as it is written, and so need not fit in memory."""
    target = Path(os.path.realpath(path))  # Through a link, not over it.
    temporary = target.parent / f".{uuid.uuid4().hex[:12]}.tmp"
    try:
        if path.exists() and not path.is_file():
            with path.open("wb") as device:  # A device or a pipe must not be replaced.
                device.writelines(pieces)
            return
        # Renaming would replace a read-only file without complaint.
        exists = target.exists()
        if exists and not (target.stat().st_mode & stat.S_IWUSR and os.access(target, os.W_OK)):
            raise PermissionError(errno.EACCES, "read-only")
        with temporary.open("xb") as file:
            file.writelines(pieces)
            file.flush()
            os.fsync(file.fileno())
        if exists:
            _copy_attributes(target, temporary)
        _replace(target, temporary)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {cause_of(error)}. Nothing was changed.") from error
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def _copy_attributes(old: Path, new: Path) -> None:
    """The group, owner, permissions and extended attributes, as far as we may set them."""
    if sys.platform != "win32":
        was = old.stat()
        for owner, group in ((-1, was.st_gid), (was.st_uid, -1)):
            with contextlib.suppress(OSError):
                os.chown(new, owner, group)
    with contextlib.suppress(OSError):
        shutil.copystat(old, new)  # It takes the extended attributes, and the times too.
        os.utime(new)


def _replace(old: Path, new: Path) -> None:
    for pause_s in _RETRY_PAUSES_S:
        try:
            new.replace(old)
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _LOCKED:
                raise
            time.sleep(pause_s)
        else:
            return
    new.replace(old)
