"""The menu bar, and the actions that it shares with the tool bar."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu, QWidget

from gui.dispatch.planning.planner import Planner
from gui.dispatch.workspace import VIEWS
from gui.document.edits import has_own_pins
from gui.files import exports
from gui.files.additions import Additions
from gui.files.case_files import CaseFiles
from gui.files.examples import grouped_examples
from gui.plots.pictures import SAVE_PICTURE
from gui.shell.help import Manual, show_about
from gui.shell.workspaces import Workspaces
from gui.widgets import preferences
from gui.widgets.blocks import action
from gui.widgets.described import DescribedMenu
from gui.widgets.icons import set_icon
from gui.widgets.theme import theme

Key = QKeySequence.StandardKey


class Menus:
    def __init__(
        self,
        window: QMainWindow,
        workspaces: Workspaces,
        files: CaseFiles,
        additions: Additions,
        planner: Planner,
        solve: Callable[[], None],
    ) -> None:
        self._window = window
        self._workspaces = workspaces
        self._document = workspaces.document
        self._solving = workspaces.solving
        self._files = files
        self._additions = additions
        self._planner = planner
        self.examples = QMenu("E&xamples", window)
        self.examples.aboutToShow.connect(self._list_examples)
        set_icon(self.examples.menuAction(), "library")
        self._file_menu(window.menuBar().addMenu("&File"))
        self._edit_menu(window.menuBar().addMenu("&Edit"))
        self._solve_menu(window.menuBar().addMenu("&Solve"), solve)
        self._plan_menu = window.menuBar().addMenu("&Plan")
        self._plan_menu.addActions(planner.actions)
        self._view_menu(window.menuBar().addMenu("&View"))
        help_menu = window.menuBar().addMenu("&Help")
        self.manual = self._add(help_menu, "&Manual", self._show_manual, "F1", "book-open")
        self._add(help_menu, "&About Dispatch Desk", lambda: show_about(window), icon="info")
        workspaces.currentChanged.connect(self.refresh)
        workspaces.locked.connect(self.refresh)
        self._solving.changed.connect(self.refresh)
        self._solving.studies_changed.connect(self.refresh)

    def refresh(self) -> None:
        solving = self._solving
        is_dispatching = self._workspaces.is_dispatching
        is_open = not self._workspaces.is_locked
        for one in (*self._of_files, self.start, self.dispatch, self._solve_title, self.manual):
            one.setEnabled(is_open)
        if not is_open and (manual := self._window.findChild(Manual)):
            manual.close()  # Its worked examples are the answers to some drills.
        self.solve.setEnabled(is_dispatching and not solving.is_searching)
        self.stop.setEnabled(solving.can_stop)
        for one in (self.report, self.pdf, self.sheet):
            one.setEnabled(is_open and bool(solving.result and solving.result.audit))
        record = self._document.trip_record
        self.clear_pins.setEnabled(is_dispatching and has_own_pins(self._document.draft, record))
        self.free_past.setEnabled(is_dispatching and bool(record.pins))
        self.workbook.setEnabled(is_open and self._document.case is not None)
        for one in self.of_dispatch:
            one.setEnabled(is_dispatching)
        self.edit_menu.setEnabled(is_dispatching)
        self._plan_menu.setEnabled(is_dispatching)
        self._planner.offer(is_dispatching=is_dispatching)
        for title, one in self.views.items():
            one.setVisible(is_dispatching and title in self._workspaces.dispatch.views.offered)
        other = self.start if self._workspaces.is_at_start else self.training
        (self.dispatch if is_dispatching else other).setChecked(True)

    def _add(
        self,
        menu: QMenu,
        text: str,
        slot: Callable[[], object],
        keys: str | Key = "",
        icon: str = "",
    ) -> QAction:
        made = action(self._window, text, slot, keys)
        if icon:
            set_icon(made, icon)
        menu.addAction(made)
        return made

    @staticmethod
    def _filled_on_show(menu: QMenu, fill: Callable[[QMenu], None]) -> QMenu:
        def refill() -> None:
            # PySide's `clear` would also destroy the actions that are borrowed from the plots.
            for one in menu.actions():
                menu.removeAction(one)
                if one.parent() is menu:
                    one.deleteLater()
            fill(menu)
            if menu.isEmpty():
                menu.addAction("None").setEnabled(False)

        menu.aboutToShow.connect(refill)
        return menu

    def _file_menu(self, menu: QMenu) -> None:
        window = self._window
        files = self._files
        add = partial(self._add, menu)
        document = self._document
        solving = self._solving
        add("&New", files.new, Key.New, "file-plus")
        self.open = add("&Open or import…", files.choose_and_open, Key.Open, "folder-open")
        self.recent = self._filled_on_show(menu.addMenu("Open &recent"), self._list_recent)
        set_icon(self.recent.menuAction(), "history")
        menu.addMenu(self.examples)
        add("Import a &folder of tables…", files.choose_folder)
        add("Import from the &clipboard…", files.paste_case, "Ctrl+Shift+V")
        into = menu.addMenu("&Import into this case")
        for text, kind in (
            ("&Zones…", "zones"),
            ("Loss &matrix…", "losses"),
            ("&Load profile…", "profile"),
            ("&Availability…", "availability"),
            ("P&rices that move…", "prices"),
            ("&Inflow to stores…", "inflow"),
        ):
            self._add(into, text, partial(self._additions.attach, kind))
        menu.addSeparator()
        self.save = add("&Save", files.save, Key.Save, "save")
        add("Save &as…", lambda: files.save(elsewhere=True), "Ctrl+Shift+S")
        menu.addSeparator()
        self.report = add(
            "&Export report…",
            lambda: files.said.emit(exports.export_report(window, document, solving)),
            "Ctrl+E",
            "file-output",
        )
        self.pdf = add(
            "Export report as &PDF…",
            lambda: files.said.emit(exports.export_pdf(window, document, solving)),
            "Ctrl+P",
            "printer",
        )
        self.sheet = add(
            "Export operating s&heet…",
            lambda: files.said.emit(exports.export_operating_sheet(window, document, solving)),
            icon="file-spreadsheet",
        )
        self.workbook = add(
            "Export case as &workbook…",
            lambda: files.said.emit(exports.export_workbook(window, document)),
        )
        self.pictures = self._filled_on_show(menu.addMenu("Export p&lot"), self._list_pictures)
        set_icon(self.pictures.menuAction(), "image")
        menu.addSeparator()
        self._of_files = menu.actions()
        add("&Quit", window.close, "Ctrl+Q")

    def _edit_menu(self, menu: QMenu) -> None:
        self.edit_menu = menu
        stack = self._document.undo_stack
        undo = stack.createUndoAction(menu, "&Undo")
        redo = stack.createRedoAction(menu, "&Redo")
        undo.setShortcut(Key.Undo)
        redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        set_icon(undo, "undo-2")
        set_icon(redo, "redo-2")
        menu.addActions([undo, redo])
        menu.addSeparator()
        for text, method, icon in (
            ("Cu&t\tCtrl+X", "cut", "scissors"),
            ("&Copy\tCtrl+C", "copy", "copy"),
            ("&Paste\tCtrl+V", "paste", "clipboard-paste"),
            ("Fill &down\tCtrl+D", "fill_down", ""),
            ("&Scale by a percentage…", "scale", ""),
        ):
            self._add(menu, text, partial(_call_on_focus, method), icon=icon)

    def _solve_menu(self, menu: QMenu, solve: Callable[[], None]) -> None:
        self._solve_title = menu.menuAction()
        self.solve = self._add(menu, "&Solve", solve, "F5", "play")
        self.stop = self._add(menu, "S&top", self._solving.stop, "Esc", "circle-stop")
        self.by_itself = self._add(
            menu, "Solve small cases again after each &edit", self._switch_solving
        )
        self.by_itself.setCheckable(True)
        self.by_itself.setChecked(preferences.text("solves by itself") != "no")
        self._solving.solves_by_itself = self.by_itself.isChecked()
        self.clear_pins = self._add(
            menu, "Clear all &pins", self._solving.clear_pins, "Ctrl+K", "pin-off"
        )
        self.free_past = self._add(menu, "&Free the past hours", self._solving.free_past)
        self._add(menu, "&Keep or compare results…", self._show_comparison)
        menu.addSeparator()
        self._add(
            menu,
            "&Audit a dispatch from a file…",
            lambda: self._additions.audit(from_clipboard=False),
        )
        self.audit_pasted = self._add(
            menu,
            "Audit the dispatch on the &clipboard",
            lambda: self._additions.audit(from_clipboard=True),
        )

    def _show_comparison(self) -> None:
        self._workspaces.show_dispatch()
        self._workspaces.dispatch.show_view("Studies").show_study("Compare").name.setFocus()

    def _switch_solving(self) -> None:
        self._solving.solves_by_itself = self.by_itself.isChecked()
        preferences.store("solves by itself", "yes" if self.by_itself.isChecked() else "no")

    def _view_menu(self, menu: QMenu) -> None:
        self.start = self._add(menu, "Start &page", self._workspaces.show_start, "Ctrl+0")
        self.dispatch = self._add(menu, "&Dispatch", self._workspaces.show_dispatch, "Ctrl+1")
        self.training = self._add(menu, "&Training", self._workspaces.show_training, "Ctrl+2")
        menu.addSeparator()
        desk = self._workspaces.dispatch
        self.of_dispatch = [
            self._add(menu, "Fold the ta&bles away, or back", desk.switch_tables, "F9"),
            self._add(menu, "&Fill the window with this panel", desk.switch_filling, "F11"),
        ]
        self.views = {
            title: self._add(menu, title, partial(desk.show_view, title), f"Alt+{number}")
            for number, title in enumerate(VIEWS, 1)
        }
        menu.addSeparator()
        texts = {"system": "Colours of the &system", "light": "&Light", "dark": "Dar&k"}
        looks = {
            key: self._add(menu, text, partial(_choose_theme, key)) for key, text in texts.items()
        }
        for members in ((self.start, self.dispatch, self.training), looks.values()):
            group = QActionGroup(menu)
            for member in members:
                group.addAction(member).setCheckable(True)
        looks.get(theme.choice, looks["system"]).setChecked(True)

    def _list_examples(self) -> None:
        if not self.examples.isEmpty():
            return
        for title, group in grouped_examples().items():
            menu = DescribedMenu(title, self.examples)
            for example in group:
                menu.add_entry(example.name, example.line, partial(self._files.open, example.path))
            self.examples.addMenu(menu)

    def _list_recent(self, menu: QMenu) -> None:
        for path in self._files.recent():
            menu.addAction(
                action(menu, str(path).replace("&", "&&"), partial(self._files.open, path))
            )

    def _list_pictures(self, menu: QMenu) -> None:
        for one in self._window.findChildren(QAction, SAVE_PICTURE):
            if isinstance(plot := one.parent(), QWidget) and plot.isVisible():
                menu.addAction(one)

    def _show_manual(self) -> None:
        manual = self._window.findChild(Manual) or Manual(self._window)
        manual.show()
        manual.raise_()


def _call_on_focus(method: str) -> None:
    if call := getattr(QApplication.focusWidget(), method, None):
        call()


def _choose_theme(choice: str) -> None:
    preferences.store("theme", choice)
    theme.apply(choice)
