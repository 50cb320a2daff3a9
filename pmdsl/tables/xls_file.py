"""Reads the binary .xls of Excel 97 to 2003."""

import io

from pmdsl.tables.grids import Allowance, Grid, error_cell
from pmdsl.tables.number_formats import BUILT_IN, EPOCH_1900, EPOCH_1904, reader_of
from pmdsl.tables.table import Merge, Table, Value, tidy


def read_xls(data: bytes, name: str) -> list[Table]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    epoch = EPOCH_1904 if book.datemode else EPOCH_1900
    formats = BUILT_IN | {n: f.format_str for n, f in book.format_map.items() if f.format_str}
    readers = [reader_of(formats.get(style.format_key, ""), epoch) for style in book.xf_list]
    allowance, tables = Allowance(name), []
    for sheet in book.sheets():
        grid = Grid(sheet.name, allowance)
        for row in range(sheet.nrows):
            values: list[Value] = []
            cells = zip(sheet.row_types(row), sheet.row_values(row), strict=True)
            for at, (kind, stored) in enumerate(cells):
                if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                    reader = readers[sheet.cell_xf_index(row, at)]
                    values.append(reader(stored) if reader else stored)
                elif kind == xlrd.XL_CELL_ERROR:
                    values.append(error_cell(xlrd.error_text_from_code.get(stored, "#N/A")))
                elif kind == xlrd.XL_CELL_BOOLEAN:
                    values.append("TRUE" if stored else "FALSE")
                else:
                    values.append(tidy(stored))
            grid.add(row + 1, values, row in sheet.rowinfo_map and sheet.rowinfo_map[row].hidden)
        for top, bottom, left, right in sheet.merged_cells:
            grid.merges.append(Merge(range(top + 1, bottom + 1), range(left, right)))
        tables.append(grid.table())
    return tables
