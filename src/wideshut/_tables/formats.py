"""Which reader a table needs. Its content decides, not its name."""

import re

from wideshut._tables.coverage_data import JUNIT, junit_sheet
from wideshut._tables.delimited import read_delimited
from wideshut._tables.file import File
from wideshut._tables.foreign import refuse_markup
from wideshut._tables.journal_rows import journal_sheet
from wideshut._tables.sheet import Sheet
from wideshut._tables.sniffing import CountKnown
from wideshut._tables.structured import frame_sheet, read_json, read_layers, read_parquet
from wideshut._tables.workbook import read_workbook

_JSON_START = re.compile(rb'(\s*+(//|#).*\n)*+\s*+(\[\s*+)?\{\s*+["}]')


def is_delimited(file: File) -> bool:
    return file.kind == "text" and not (_JSON_START.match(file.text) or JUNIT.match(file.text))


def read_sheet(file: File, count_known: CountKnown) -> Sheet:
    if file.frame is not None:
        return frame_sheet(file.frame, file.geometry)
    if file.kind == "layers":
        return read_layers(file)
    if file.kind == "journal":
        return journal_sheet(file)
    if file.kind == "workbook":
        return read_workbook(file, count_known)
    if file.kind == "parquet":
        return read_parquet(file)
    if not is_delimited(file):
        return junit_sheet(file) if JUNIT.match(file.text) else read_json(file, count_known)
    refuse_markup(file.name, file.text)
    return read_delimited(file, count_known)
