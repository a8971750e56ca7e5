"""Bytes to and from the disk. A write either happens whole or leaves the old file alone."""

from __future__ import annotations

import contextlib
import errno
import os
import shutil
import stat
import uuid
from pathlib import Path

from engine import limits
from engine.errors import InputError

_CAUSES = {
    errno.ENOSPC: "the disk is full",
    errno.EACCES: "it is read-only, locked by another program, or not yours to use",
    errno.EPERM: "it is read-only, locked by another program, or not yours to use",
    errno.EROFS: "the disk is read-only",
    errno.EISDIR: "it is a folder",
    errno.ENOENT: "there is no such file or folder",
}


def _cause(error: OSError) -> str:
    return _CAUSES.get(error.errno or 0, (error.strerror or str(error)).lower())


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {_cause(error)}.") from error
    if len(content) > limits.FILE_BYTES:
        raise InputError(f"{path} is larger than the limit of {limits.FILE_BYTES // 10**6} MB.")
    return content


def write_bytes(path: Path, content: bytes) -> None:
    target = Path(os.path.realpath(path))  # Through a link, not over it.
    temporary = target.parent / f".{uuid.uuid4().hex[:12]}.tmp"
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(content)  # A device or a pipe must not be replaced.
            return
        # Renaming would replace a read-only file without complaint.
        exists = target.exists()
        if exists and not (target.stat().st_mode & stat.S_IWUSR and os.access(target, os.W_OK)):
            raise PermissionError(errno.EACCES, "read-only")
        with temporary.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if exists:
            with contextlib.suppress(OSError):
                shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {_cause(error)}. Nothing was changed.") from error
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
