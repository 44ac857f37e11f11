"""A table of any rows, described column by column."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from html import escape
from itertools import pairwise
from typing import Any, Generic, TypeVar

from PySide6.QtCore import (
    QAbstractTableModel,
    QLocale,
    QModelIndex,
    QPersistentModelIndex,
    QRect,
    QSize,
    Qt,
    QTimer,
    Signal,
)
from PySide6.QtGui import (
    QContextMenuEvent,
    QGuiApplication,
    QKeyEvent,
    QKeySequence,
    QPainter,
    QResizeEvent,
)
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QCheckBox,
    QComboBox,
    QHeaderView,
    QMenu,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from simat_gui.core.formats.tables.table_writer import Cell, delimited
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import tick
from simat_gui.ui.widgets.looks import Tone, scheme, tone_ink, tone_tint

R = TypeVar("R")
Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()
# Qt asks seven times a cell, and Python's enums are slow to combine.
_ROLES = {Role.DisplayRole, Role.EditRole, Role.ToolTipRole, Role.TextAlignmentRole}
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_WRAPPED = _LEFT | Qt.TextFlag.TextWordWrap
_WRAPPED_FROM_TOP = Qt.AlignmentFlag.AlignTop | Qt.TextFlag.TextWordWrap
_DIGIT_SPACE, _POINT_SPACE = "\u2007", "\u2008"  # as wide as a digit, and as a decimal point
_INDENT = _DIGIT_SPACE  # keeps a text clear of the number on its left
_CELL_PADDING = 4
_SAMPLED_ROWS = 200  # from which a column's width and decimals are judged
_PLAIN = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _PLAIN | Qt.ItemFlag.ItemIsEditable


def tooltip(text: str) -> str:
    """Qt reads tooltips as HTML, which also makes them wrap."""
    return f"<p>{escape(text)}</p>".replace("\n", "<br>") if text else ""


def copy_rows(rows: Sequence[Sequence[Cell]]) -> None:
    QGuiApplication.clipboard().setText(
        delimited(rows, "\t", "\n", QLocale.system().decimalPoint())
    )


@dataclass(frozen=True)
class Column(Generic[R]):
    title: str
    value: Callable[[R], Cell]
    width: int = 0  # in characters; 0 takes the room that is left
    form: str = "g"
    tip: str = ""
    edit: Callable[[R, str], object] | None = None  # raises ValueError to refuse the text
    choices: Callable[[], Sequence[str]] | None = None
    needed: Callable[[R], object] | None = None  # if given, it shows only where a row needs it
    grows: bool = False  # into spare room, as far as its texts need
    fits: bool = False  # it is always as wide as its texts need
    tone: Callable[[R], Tone] | None = None

    def holds_numbers(self, rows: Sequence[R]) -> bool:
        values = map(self.value, rows[:_SAMPLED_ROWS])
        return not isinstance(next((value for value in values if value is not None), ""), str)

    def text(self, row: R) -> str:
        value = self.value(row)
        if value is None or value != value:
            return ""
        return value if isinstance(value, str) else format(value, self.form)


class _Model(QAbstractTableModel):
    def __init__(self, view: "Table[Any]") -> None:
        super().__init__(view)
        self._view = view

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self._view.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self._view.columns)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if role not in _ROLES:
            return None
        if orientation == Qt.Orientation.Vertical:
            is_shown = role == Role.DisplayRole and not self._view.verticalHeader().isHidden()
            return self._view.columns[0].text(self._view.rows[section]) if is_shown else None
        column = self._view.columns[section]
        if role == Role.TextAlignmentRole:
            return _RIGHT if column.holds_numbers(self._view.rows) else _LEFT
        if role == Role.ToolTipRole:
            return tooltip(column.tip)
        indent = _INDENT if section in self._view.indented else ""
        return indent + column.title if role == Role.DisplayRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role not in _ROLES:
            return None
        column, row = self._view.columns[index.column()], self._view.rows[index.row()]
        if role == Role.DisplayRole:
            text = column.text(row)
            if text and not isinstance(column.value(row), str):
                text = self._view.aligned(index.column(), text)
                if len(text) > column.width > 0:
                    self._view.make_room(index.column(), text)
            return text
        if role == Role.EditRole:
            value = column.value(row)
            return f"{value:.10g}" if isinstance(value, float) else column.text(row)
        if role == Role.ToolTipRole:
            return tooltip(column.text(row)) if isinstance(column.value(row), str) else None
        if role == Role.TextAlignmentRole and not isinstance(column.value(row), str):
            return _RIGHT
        return None

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _EDITABLE if self._view.columns[index.column()].edit else _PLAIN

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        column = self._view.columns[index.column()]
        if column.edit is None or value == self.data(index, Role.EditRole):
            return False
        try:
            column.edit(self._view.rows[index.row()], str(value).strip())
        except ValueError as error:
            dialogs.tell(self._view, f"{column.title}: {error}. Nothing was changed.")
        return True


def paint_ground(painter: QPainter, option: Any, view: QTableView, tone: Tone) -> QRect:
    """Fill a cell by its status, or as selected. Returns the room for its text."""
    cell: QRect = option.rect
    state = option.state
    if state & QStyle.StateFlag.State_Selected:
        painter.fillRect(cell, view.palette().highlight())
    elif tint := tone_tint(tone):
        painter.fillRect(cell.adjusted(0, 1, -1, -1), tint)
    elif option.features & QStyleOptionViewItem.ViewItemFeature.Alternate:
        painter.fillRect(cell, view.palette().alternateBase())
    if state & QStyle.StateFlag.State_HasFocus:
        painter.setPen(scheme().accent)
        painter.drawRect(cell.adjusted(0, 0, -1, -1))
    return cell.adjusted(_CELL_PADDING, 0, -_CELL_PADDING, 0)


def paint_number(painter: QPainter, x: int, box: QRect, number: str, view: QTableView) -> None:
    """Where an edge of the view cuts it, an ellipsis: the rest would read as another number."""
    width, room = painter.fontMetrics().horizontalAdvance, view.viewport().width()
    if x < 0 or x + width(number.rstrip()) > room:
        number = "\u2026"
        x = max(min(x, room - width(number)), 0)
        if not box.left() <= x <= box.right():
            return
    painter.drawText(QRect(x, box.top(), width(number) + 2, box.height()), _LEFT, number)


class _Cells(QStyledItemDelegate):
    def __init__(self, view: "Table[Any]") -> None:
        super().__init__(view)
        self._view = view

    def paint(self, painter: QPainter, option: Any, index: Index) -> None:
        """Paint a cell from one reading. Qt's own painting asks the model seven times for each."""
        view = self._view
        column, row = view.columns[index.column()], view.rows[index.row()]
        tone = column.tone(row) if column.tone else ""
        box = paint_ground(painter, option, view, tone)
        if not (text := view.model().data(index)):
            return
        painter.setPen(tone_ink(tone))
        if index.column() in view.indented:
            box.setLeft(box.left() + option.fontMetrics.horizontalAdvance(_INDENT))
        if not isinstance(column.value(row), str):
            x = box.right() + 1 - option.fontMetrics.horizontalAdvance(text)
            paint_number(painter, x, box, text, view)
        elif view.wordWrap():
            is_cut = option.fontMetrics.boundingRect(box, _WRAPPED, text).height() > box.height()
            painter.drawText(box, _WRAPPED_FROM_TOP if is_cut else _WRAPPED, text)
        else:
            text = option.fontMetrics.elidedText(text, view.textElideMode(), box.width() + 1)
            painter.drawText(box.adjusted(0, 0, 2, 0), _LEFT, text)

    def sizeHint(self, option: Any, index: Index) -> QSize:
        """The size of a wrapped text. Only a table that wraps its texts needs it."""
        box = QRect(0, 0, self._view.columnWidth(index.column()) - 8, 0)
        text = option.fontMetrics.boundingRect(box, _WRAPPED, index.data() or "")
        return QSize(text.width() + 8, text.height() + 8)

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        if (choices := self._view.columns[index.column()].choices) is None:
            return super().createEditor(parent, option, index)
        box = QComboBox(parent)
        box.addItems(choices())
        box.activated.connect(lambda: self.commitData.emit(box))
        return box


class Grid(QTableView):
    """The look that all tables share."""

    def __init__(self) -> None:
        super().__init__()
        self.setWordWrap(False)
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerItem)  # no half-hidden numbers
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setHighlightSections(False)
        # Qt would measure every column's title to find the header's height.
        self.horizontalHeader().setFixedHeight(self.fontMetrics().height() + 10)

    def scrollContentsBy(self, across: int, down: int) -> None:
        super().scrollContentsBy(across, down)
        if across:  # other cells are now cut by the edges
            self.viewport().update()

    def characters(self, count: int) -> int:
        return self.fontMetrics().horizontalAdvance("0") * count + 10

    def copy(self) -> None:
        raise NotImplementedError

    def menu(self) -> QMenu:
        menu = QMenu(self, toolTipsVisible=True)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Copy", self.copy)
        for item in self.actions():  # without their keys, which would fire inside the menu
            menu.addAction(item.text(), item.trigger).setEnabled(item.isEnabled())
        return menu

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu().popup(event.globalPos())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)


class Table(Grid, Generic[R]):
    picked = Signal(object)  # by the user, never by a refresh

    def __init__(self, columns: Sequence[Column[R]], key: Callable[[R], Hashable] = id) -> None:
        super().__init__()
        self.columns, self._key = columns, key
        self.rows: Sequence[R] = ()
        self._given: Sequence[R] = ()
        self._quiet = self._all_columns = False
        self.hidden: set[str] = set()  # the titles of columns that the user has turned off
        self.indented: set[int] = set()
        self._decimals: dict[int, int] = {}  # the most that each column's numbers have
        self._longest: dict[int, int] = {}  # in pixels, of each growing column's texts
        self._model = _Model(self)
        self.setModel(self._model)
        self.setItemDelegate(_Cells(self))
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.verticalHeader().hide()
        header = self.horizontalHeader()
        header.setSectionsClickable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.sortIndicatorChanged.connect(lambda: self.set_rows(self._given))
        for position, column in enumerate(columns):
            if column.width:
                title = self.fontMetrics().horizontalAdvance(column.title) + 18
                self.setColumnWidth(position, max(self.characters(column.width), title))
            else:
                header.setSectionResizeMode(position, QHeaderView.ResizeMode.Stretch)
        self.selectionModel().currentRowChanged.connect(self._on_current)

    def keep_names_in_view(self) -> None:
        """Once the first column has scrolled away, the rows' headers show its texts."""
        names = self.verticalHeader()
        names.setMaximumWidth(self.characters(24))
        names.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        names.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.horizontalScrollBar().valueChanged.connect(lambda first: names.setVisible(first > 0))

    def aligned(self, position: int, number: str) -> str:
        """A number padded on the right, so that the decimal points of a column line up."""
        column = self.columns[position]
        if not column.form.endswith("g") or "e" in number:
            return number
        if position not in self._decimals:
            texts = (column.text(row) for row in self.rows[:_SAMPLED_ROWS])
            decimals = (text.partition(".")[2] for text in texts)
            self._decimals[position] = max((len(d) for d in decimals if d.isdigit()), default=0)
        most, (_, point, digits) = self._decimals[position], number.partition(".")
        if most and not point:
            number += _POINT_SPACE
        return number + _DIGIT_SPACE * (most - len(digits))

    def set_rows(self, rows: Sequence[R]) -> None:
        """The selection and any open editor survive if the rows are the same ones."""
        self._given, rows = rows, self._sorted(rows)
        self._decimals = {}
        self._longest = {
            position: self.fontMetrics().horizontalAdvance(max(map(column.text, rows), key=len))
            for position, column in enumerate(self.columns)
            if (column.grows or column.fits) and rows
        }
        self._hide_spare_columns(rows)
        current = self.current
        is_as_long = len(rows) == len(self.rows)
        if is_as_long and list(map(self._key, rows)) == list(map(self._key, self.rows)):
            self.rows = rows
            self.viewport().update()
            return
        self._quiet, scrolled = True, self.verticalScrollBar().value()
        self._model.beginResetModel()
        self.rows = rows
        self._model.endResetModel()
        self.updateGeometries()
        self.verticalScrollBar().setValue(scrolled)
        self._quiet = False
        if current is not None:
            self.show_key(self._key(current))

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """Enter moves down, as in a spreadsheet."""
        super().closeEditor(editor, hint)
        at = self.currentIndex()
        entered = hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache
        if entered and len(self.selected) < 2 and at.row() + 1 < len(self.rows):
            self.setCurrentIndex(at.siblingAtRow(at.row() + 1))

    def column_switch(self) -> QCheckBox:
        """A tick box that also shows the columns that no row needs."""
        box = tick("All columns", "Show the rarely used columns too")
        box.toggled.connect(self._show_all_columns)
        return box

    def _show_all_columns(self, wanted: bool) -> None:
        self._all_columns = wanted
        self._hide_spare_columns(self.rows)

    def _hide_spare_columns(self, rows: Sequence[R]) -> None:
        for position, column in enumerate(self.columns):
            spare = column.needed and not (self._all_columns or any(map(column.needed, rows)))
            self.setColumnHidden(position, bool(spare) or column.title in self.hidden)
        self._indent_after_numbers(rows)
        self._share_spare_width()

    def _indent_after_numbers(self, rows: Sequence[R]) -> None:
        shown = [n for n in range(len(self.columns)) if not self.isColumnHidden(n)]
        numeric = {n for n in shown if self.columns[n].holds_numbers(rows)}
        self.indented = {n for left, n in pairwise(shown) if left in numeric and n not in numeric}
        for position in self.indented:
            width = self.columns[position].width
            if width and self.columnWidth(position) < self.characters(width + 1):
                self.setColumnWidth(position, self.characters(width + 1))

    def make_room(self, position: int, number: str) -> None:
        """Widen a column for a number. A number that was cut short would read as another."""
        width = self.fontMetrics().horizontalAdvance(number) + self.characters(0)

        def widen() -> None:
            if 0 < self.columnWidth(position) < width:
                self.setColumnWidth(position, width)
                self._share_spare_width()

        if 0 < self.columnWidth(position) < width:
            QTimer.singleShot(0, self, widen)  # not in the middle of painting

    def _share_spare_width(self) -> None:
        """A column that `grows` takes what it needs of the room that is left, but is never squeezed."""
        for position, longest in self._longest.items():
            if (column := self.columns[position]).fits:
                self.setColumnWidth(
                    position, max(longest + self.characters(2), self.characters(column.width))
                )
        for position, column in enumerate(self.columns):
            if column.grows:
                others = self.horizontalHeader().length() - self.columnWidth(position)
                needed = self._longest.get(position, 0) + self.characters(4)
                spare = min(self.viewport().width() - others, needed)
                self.setColumnWidth(position, max(spare, self.characters(column.width)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_spare_width()

    def fit_rows(self, most: int) -> None:
        """Take no more height than the rows need."""
        rows = min(len(self.rows), most) * self.verticalHeader().defaultSectionSize()
        header = self.horizontalHeader()
        self.setMaximumHeight(rows + 4 + (0 if header.isHidden() else header.height()))

    def _sorted(self, rows: Sequence[R]) -> Sequence[R]:
        header = self.horizontalHeader()
        if not 0 <= header.sortIndicatorSection() < len(self.columns):
            return rows
        value = self.columns[header.sortIndicatorSection()].value
        pairs = [(value(row), row) for row in rows]
        known = [
            (v.casefold() if isinstance(v, str) else v, r)
            for v, r in pairs
            if v is not None and v == v
        ]
        known.sort(
            key=lambda pair: pair[0],
            reverse=header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder,
        )
        return [row for _, row in known] + [row for v, row in pairs if v is None or v != v]

    @property
    def current(self) -> R | None:
        index = self.currentIndex()
        return self.rows[index.row()] if index.isValid() else None

    @property
    def selected(self) -> list[R]:
        spans = self.selectionModel().selection()
        lines = {line for span in spans for line in range(span.top(), span.bottom() + 1)}  # type: ignore[attr-defined]
        return [self.rows[line] for line in sorted(lines)]

    def show_key(self, key: Hashable) -> None:
        """Make a row current without reporting it as picked."""
        if (current := self.current) is not None and self._key(current) == key:
            return
        line = next((n for n, row in enumerate(self.rows) if self._key(row) == key), -1)
        self._quiet = True
        flags = self.selectionModel().SelectionFlag
        index = self._model.index(line, max(self.currentIndex().column(), 0))
        self.selectionModel().setCurrentIndex(index, flags.ClearAndSelect | flags.Rows)
        self._quiet = False

    def _on_current(self, index: QModelIndex) -> None:
        # Taking the focus makes the first row current, which is no choice of the user's.
        if not self._quiet and index.isValid():
            self.picked.emit(self.rows[index.row()])

    def focusInEvent(self, event: Any) -> None:
        had_current, self._quiet = self.currentIndex().isValid(), True
        super().focusInEvent(event)
        if not had_current:
            self.selectionModel().clearCurrentIndex()
        self._quiet = False

    def copy(self) -> None:
        rows = [
            [None if (v := c.value(row)) != v else v for c in self.columns] for row in self.selected
        ]
        copy_rows([[column.title for column in self.columns], *rows])
