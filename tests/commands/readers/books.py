"""Workbooks and zips for the tests, written by libraries other than those that read them."""

import io
import zipfile
from datetime import date, datetime
from typing import NamedTuple

import openpyxl
import xlwt
from odf import opendocument, style, table, text


class Formatted(NamedTuple):
    value: float
    format: str
    shown: str


class Error(NamedTuple):
    text: str


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return stream.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _cells(lines):
    return ((r, c, v) for r, line in enumerate(lines) for c, v in enumerate(line) if v is not None)


def xlsx(sheets, hidden=(), merged=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row, column, value in _cells(lines):
            cell = sheet.cell(row + 1, column + 1, value[0] if isinstance(value, tuple) else value)
            if isinstance(value, Formatted):
                cell.number_format = value.format
        for top, bottom, left, right in merged:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    return saved(book)


def xls(sheets, hidden=(), merged=()):
    book = xlwt.Workbook()
    for name, lines in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden)
        for row, column, value in _cells(lines):
            if isinstance(value, Error):
                sheet.row(row).set_cell_error(column, value.text)
            elif isinstance(value, Formatted):
                sheet.write(row, column, value.value, xlwt.easyxf(num_format_str=value.format))
            elif isinstance(value, date):
                sheet.write(row, column, value, xlwt.easyxf(num_format_str="m/d/yy h:mm"))
            else:
                sheet.write(row, column, value)
        for span in merged:
            sheet.merge(*span)
    return saved(book)


def ods(sheets, hidden=(), merged=()):
    book = opendocument.OpenDocumentSpreadsheet()
    unseen = style.Style(name="unseen", family="table")
    unseen.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(unseen)
    spans = {(top, left): bottom - top + 1 for top, bottom, left, _ in merged}
    for name, lines in sheets.items():
        sheet = table.Table(name=name, **({"stylename": unseen} if name in hidden else {}))
        for row, line in enumerate(lines):
            sheet.addElement(element := table.TableRow())
            for column, value in enumerate(line):
                attributes, shown = _ods_cell(value)
                cell = table.TableCell(numberrowsspanned=spans.get((row, column), 1), **attributes)
                if shown:
                    cell.addElement(text.P(text=shown))
                element.addElement(cell)
        book.spreadsheet.addElement(sheet)
    return saved(book)


def _ods_cell(value):
    match value:
        case None:
            return {}, ""
        case Error():
            return {"formula": "of:=1/0", "valuetype": "string", "stringvalue": ""}, value.text
        case Formatted():
            return {
                "valuetype": "percentage" if "%" in value.format else "float",
                "value": value.value,
            }, value.shown
        case bool():
            return {"valuetype": "boolean", "booleanvalue": str(value).lower()}, str(value).upper()
        case int() | float():
            return {"valuetype": "float", "value": value}, f"{value:.2f}"
        case date() | datetime():
            return {"valuetype": "date", "datevalue": value.isoformat()}, f"{value:%m/%d/%y}"
        case _ if value.startswith("="):
            return {"formula": f"of:{value}"}, ""
    return {"valuetype": "string"}, value
