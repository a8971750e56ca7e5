"""Keeps unsaved edits on disk, and offers them after a crash. Each window locks its own file.

The plan may be large and seldom changes, so it has a second file, written only when it does.
"""

from __future__ import annotations

import contextlib
import json
import uuid
from pathlib import Path
from typing import Any

from PySide6.QtCore import QLockFile, QObject, QTimer
from PySide6.QtWidgets import QWidget

from engine.errors import InputError
from engine.files.json_text import read_json, to_json
from engine.files.reports.plan import Plan, stored_plan
from engine.files.reports.trip_record import TRIPS
from engine.files.storage import write_bytes, write_pieces
from engine.locations import user_data
from gui.document.document import Document
from gui.files.case_files import CaseFiles
from gui.files.recovery_record import Encoder, Origin, is_of_later_release, restored
from gui.widgets import dialogs

DELAY_MS = 250
CELLS_AT_A_TIME = 50_000
"""About a hundredth of a second's work, after which any keys that were pressed have their turn."""
HAS_PLAN = "has_plan"


def _lock_for(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # Stale only once its process is gone.
    return lock


def _plan_file(path: Path) -> Path:
    return path.with_suffix(".plan")


def _delete(path: Path) -> None:
    path.unlink(missing_ok=True)
    _plan_file(path).unlink(missing_ok=True)


class Recovery(QObject):
    """Keeps a copy of unsaved work on disk, and offers it back after a crash."""

    def __init__(self, window: QWidget, document: Document, files: CaseFiles) -> None:
        super().__init__(window)
        self._window = window
        self._document = document
        self._files = files
        self._path = user_data() / "recovery" / f"{uuid.uuid4().hex}.json"
        self._lock = _lock_for(self._path)
        self._written_plan: Plan | None = None
        self._encoder = Encoder()
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._write_in_steps)
        document.changed.connect(self._write_soon)
        document.undo_stack.cleanChanged.connect(self._write_soon)

    def _write_soon(self) -> None:
        if not self._timer.isActive():
            self._timer.start(DELAY_MS)

    def _write_in_steps(self) -> None:
        document = self._document
        if not document.is_modified or self._encoder.prepare(document.draft, CELLS_AT_A_TIME):
            self.write()
        else:
            self._timer.start(0)

    def write(self) -> bool:
        document = self._document
        try:
            if not document.is_modified:
                self._written_plan = None
                _delete(self._path)
                return True
            self._path.parent.mkdir(parents=True, exist_ok=True)
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            origin = Origin(document.path, document.fingerprint)
            plan = document.plan
            more: dict[str, Any] = {HAS_PLAN: plan is not None}
            if trips := document.trips_data:
                more[TRIPS] = trips
            write_pieces(self._path, self._encoder.encoded(document.draft, origin, more))
            if plan is not None and plan is not self._written_plan:
                write_bytes(_plan_file(self._path), to_json(plan.as_data()))
                self._written_plan = plan
        except (InputError, OSError) as error:
            self._files.said.emit(f"Unsaved edits cannot be protected against a crash. {error}")
            return False
        return True

    def close(self) -> None:
        self._timer.stop()
        self._document.changed.disconnect(self._write_soon)
        self._document.undo_stack.cleanChanged.disconnect(self._write_soon)
        with contextlib.suppress(OSError):
            _delete(self._path)
        self._lock.unlock()

    @property
    def has_records(self) -> bool:
        """Whether any window, open or crashed, has left unsaved work on disk."""
        return any(self._path.parent.glob("*.json"))

    def offer(self) -> None:
        """One window restores one case. Any others wait for the next start."""
        for path in sorted(self._path.parent.glob("*.json")):
            lock = _lock_for(path)
            if path == self._path or not lock.tryLock(0):
                continue
            is_restored = self._offer(path)
            lock.unlock()
            if is_restored:
                return

    def _offer(self, path: Path) -> bool:
        try:
            record = json.loads(path.read_bytes())
            if is_of_later_release(record):
                return False  # It waits for that release.
            draft, origin = restored(record)
        except OSError:
            return False  # It may be readable next time.
        except InputError as error:
            self._set_aside(path, str(error))
            return False
        except (ValueError, RecursionError):
            self._set_aside(path, "It is cut short, or is not JSON.")
            return False
        name = origin.path.name if origin.path else draft.name or "Untitled"
        question = f"Dispatch Desk did not close properly, and “{name}” had unsaved edits."
        choice = dialogs.ask(
            self._window, question, "Restore them", "Discard them", "Ask next time"
        )
        if choice == "Restore them":
            plan = self._plan_beside(path) if record.get(HAS_PLAN) else None
            plan = stored_plan(plan, record.get(TRIPS))
            self._document.start(draft, origin.path, modified=True, plan=plan)
            self._document.fingerprint = origin.fingerprint
        if choice == "Discard them" or (choice == "Restore them" and self.write()):
            with contextlib.suppress(OSError):
                _delete(path)
        return choice == "Restore them"

    def _plan_beside(self, path: Path) -> Any:
        try:
            return read_json(_plan_file(path))
        except InputError as error:
            self._files.said.emit(f"The edits are restored, but their plan is not. {error}")
            return None

    def _set_aside(self, path: Path, cause: str) -> None:
        """Under a name that is not offered again. What it holds may still be read by eye."""
        try:
            place = f"It has been set aside as {path.rename(path.with_suffix('.damaged'))}"
        except OSError as error:
            place = f"It could not be set aside ({error.strerror}), and is still {path}"
        dialogs.ask(
            self._window,
            "Unsaved edits from an earlier run cannot be restored, as their recovery file is "
            f"damaged. {cause} Your saved cases are not affected.\n\n{place}",
        )
