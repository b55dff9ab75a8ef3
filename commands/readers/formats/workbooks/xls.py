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
    sheets = []
    for sheet in book.sheets():
        load = partial(_contents, book, sheet)
        sheets.append(Worksheet(sheet.name, hidden=bool(sheet.visibility), load=load))
    return sheets


def _contents(book: xlrd.Book, sheet: xlrd.sheet.Sheet) -> Contents:
    limits.check_extent(sheet.nrows, sheet.ncols)
    contents = Contents(lines=[], struck_rows=_struck_rows(book, sheet), colours=_colours(book, sheet))
    for line in sheet.get_rows():
        contents.lines.append([_cell(book, cell) for cell in line])
    for top, bottom, left, right in sheet.merged_cells:
        contents.merged.append(cells.Merge(left, top, bottom - 1, right - 1))
    contents.hidden_rows = [index + 1 for index, info in sheet.rowinfo_map.items() if info.hidden]
    for (row, _), note in sorted(sheet.cell_note_map.items()):
        contents.add_comment(row + 1, note.text)
    return contents


def _struck_rows(book: xlrd.Book, sheet: xlrd.sheet.Sheet) -> list[int]:
    """List the rows, from 1, in which a filled cell is struck out."""
    struck = {at for at, style in enumerate(book.xf_list) if book.font_list[style.font_index].struck_out}
    if not struck:
        return []
    rows = []
    for row, line in enumerate(sheet.get_rows(), 1):
        if any(cell.xf_index in struck and cell.value != "" for cell in line):
            rows.append(row)
    return rows


def _colours(book: xlrd.Book, sheet: xlrd.sheet.Sheet) -> Colours:
    by_style = [_colour(book, style) for style in book.xf_list]
    painted = {at for at, colour in enumerate(by_style) if colour != PLAIN}
    if not painted:
        return {}
    colours: Colours = {}
    for row in range(sheet.nrows):
        for column, value in enumerate(sheet.row_values(row)):
            style = sheet.cell_xf_index(row, column)
            if style in painted and value != "":
                colours.setdefault(column, {})[row] = by_style[style]
    return colours


def _colour(book: xlrd.Book, style: xlrd.formatting.XF) -> Colour:
    fill = book.colour_map.get(style.background.pattern_colour_index)
    font = book.colour_map.get(book.font_list[style.font_index].colour_index)
    colour = PLAIN
    if style.background.fill_pattern and fill not in (None, (255, 255, 255)):
        colour = colour._replace(fill=str(fill))
    if font not in (None, (0, 0, 0)):
        colour = colour._replace(font=str(font))
    return colour


def _cell(book: xlrd.Book, cell: xlrd.sheet.Cell) -> Cell:
    match cell.ctype:
        case xlrd.XL_CELL_NUMBER:
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            number_format = style.format_str if style else None
            return cells.number_cell(cell.value, number_format or "")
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
