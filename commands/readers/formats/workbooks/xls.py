"""XLS, through xlrd: unlike calamine, it gives number formats and error cells."""

import io
from functools import partial

import xlrd  # type: ignore[import-untyped]

from commands.readers import limits
from commands.readers.formats.grid import Cell
from commands.readers.formats.workbooks import cells
from commands.readers.formats.workbooks.cells import PLAIN, Colour, Colours, Contents, Worksheet
from commands.readers.remarks import Unreadable
from ledger.messages import Message


def worksheets(data: bytes) -> list[Worksheet]:
    # An XLSX file with a password is wrapped in the same container as XLS.
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise Unreadable(Message("protected_file", cells.PASSWORD))
    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise Unreadable(Message("protected_file", cells.PASSWORD)) from None
        raise Unreadable(Message("damaged_file", cells.DAMAGED)) from None
    return [Worksheet(s.name, bool(s.visibility), partial(_contents, book, s)) for s in book.sheets()]


def _contents(book: xlrd.Book, sheet: xlrd.sheet.Sheet) -> Contents:
    limits.check_extent(sheet.nrows, sheet.ncols)
    struck = {at for at, style in enumerate(book.xf_list) if book.font_list[style.font_index].struck_out}
    contents = Contents(
        [[_cell(book, cell) for cell in line] for line in sheet.get_rows()],
        [cells.Merge(left, top, bottom - 1, right - 1) for top, bottom, left, right in sheet.merged_cells],
        [index + 1 for index, info in sheet.rowinfo_map.items() if info.hidden],
        [
            row
            for row, line in enumerate(sheet.get_rows() if struck else (), 1)
            if any(cell.xf_index in struck and cell.value != "" for cell in line)
        ],
        _colours(book, sheet),
    )
    for (row, _), note in sorted(sheet.cell_note_map.items()):
        contents.add_comment(row + 1, note.text)
    return contents


def _colours(book: xlrd.Book, sheet: xlrd.sheet.Sheet) -> Colours:
    by_style = [_colour(book, style) for style in book.xf_list]
    painted = {at for at, colour in enumerate(by_style) if colour != PLAIN}
    colours: Colours = {}
    for row in range(sheet.nrows if painted else 0):
        for column, value in enumerate(sheet.row_values(row)):
            style = sheet.cell_xf_index(row, column)
            if style in painted and value != "":
                colours.setdefault(column, {})[row] = by_style[style]
    return colours


def _colour(book: xlrd.Book, style: xlrd.formatting.XF) -> Colour:
    fill = book.colour_map.get(style.background.pattern_colour_index)
    font = book.colour_map.get(book.font_list[style.font_index].colour_index)
    is_filled = style.background.fill_pattern and fill not in (None, (255, 255, 255))
    return Colour(str(fill) if is_filled else "", "" if font in (None, (0, 0, 0)) else str(font))


def _cell(book: xlrd.Book, cell: xlrd.sheet.Cell) -> Cell:
    match cell.ctype:
        case xlrd.XL_CELL_NUMBER:
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return cells.number_cell(cell.value, (style and style.format_str) or "")
        case xlrd.XL_CELL_DATE if cell.value < 1:
            return cells.clock_cell(str(cell.value))
        case xlrd.XL_CELL_DATE:
            try:
                return cells.date_cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
            except OverflowError:
                return cells.error_cell("####")
        case xlrd.XL_CELL_BOOLEAN:
            return "TRUE" if cell.value else "FALSE"
        case xlrd.XL_CELL_ERROR:
            return cells.error_cell(xlrd.error_text_from_code.get(cell.value, "#ERROR"))
    return str(cell.value)
