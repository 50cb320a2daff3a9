"""Reads a workbook's sheets as tables. Its content says which kind it is, whatever its name."""

import io
import zipfile
from pathlib import Path

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import InputError, problem
from pmdsl.base.files import read_bytes
from pmdsl.base.garbage import uncollected
from pmdsl.tables.csv_file import read_csv
from pmdsl.tables.grids import too_large
from pmdsl.tables.ods_file import read_ods
from pmdsl.tables.table import Table
from pmdsl.tables.xls_file import read_xls
from pmdsl.tables.xlsx_file import read_xlsx

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")

_ZIP, _COMPOUND = b"PK", b"\xd0\xcf\x11\xe0"


def read_workbook(path: Path, encoding: str | None = None) -> list[Table]:
    """At least one table."""
    data, name = read_bytes(path), str(path)
    # ERP systems give this ending to text with tabs.
    is_text = b"\t" in data[:4096] and b"<" not in data[:16]
    if path.suffix.lower() == ".xls" and is_text and not data.startswith((_ZIP, _COMPOUND)):
        return [read_csv(path, encoding)]
    try:
        with uncollected():
            tables = read_xls(data, name) if data.startswith(_COMPOUND) else _unpacked(data, name)
    except (InputError, ImportError):
        raise
    except Exception as error:  # a damaged file can fail anywhere in the zip, XML or BIFF reader
        raise _unreadable(name) from error
    if not tables:
        raise _unreadable(name)
    return tables


def _unpacked(data: bytes, name: str) -> list[Table]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
            raise too_large(name, f"{limits.WORKBOOK_BYTES // 2**20} MB when unpacked")
        return (read_ods if "content.xml" in archive.namelist() else read_xlsx)(archive, name)


def _unreadable(name: str) -> InputError:
    message, hint = (
        "this is not a workbook that can be read",
        "save it as .xlsx, without a password",
    )
    return problem(Code.UNREADABLE_FILE, message, name, hint)
