"""The one writer of CSV. Excel reads its accents, and runs none of its text as a formula."""

import codecs
from collections.abc import Callable
from typing import BinaryIO

import pyarrow as pa
import pyarrow.compute as pc

ROWS_AT_ONCE = 10_000
# Where Excel splits lines at semicolons, as in Chile, a cell can also start after one.
_FORMULA_START = r"""(^|;)([\s"]*[=+\-@]|[\t\r])"""
_NEEDS_QUOTES = r'[",\r\n]'


def _guarded(text: pa.Array) -> pa.Array:
    text = pc.replace_substring_regex(text, _FORMULA_START, r"\1'\2")
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(text, _NEEDS_QUOTES), quoted, text)


def _cells(values: pa.Array, spell_boolean: Callable[[bool], str]) -> pa.Array:
    kind, types = values.type, pa.types
    if types.is_dictionary(kind):
        return _cells(values.dictionary, spell_boolean).take(values.indices)
    if types.is_boolean(kind):
        return pc.if_else(values, spell_boolean(True), spell_boolean(False))
    if types.is_floating(kind):
        text = pc.if_else(pc.is_nan(values), None, values).cast(pa.string())
        # With its point, a whole number is still read back as a real one.
        whole = pc.ascii_is_decimal(pc.ascii_ltrim(text, "-"))
        return pc.if_else(whole, pc.binary_join_element_wise(text, ".0", ""), text)
    if types.is_timestamp(kind) or types.is_time(kind):
        return pc.replace_substring_regex(values.cast(pa.string()), r"\.0+(\D|$)", r"\1")
    if types.is_integer(kind) or types.is_decimal(kind) or types.is_date(kind):
        return values.cast(pa.string())
    if types.is_string(kind) or types.is_large_string(kind):
        coded = values.cast(pa.string()).dictionary_encode()  # most columns repeat a few texts
        return _guarded(coded.dictionary).take(coded.indices)
    return _guarded(
        pa.array([each if each is None else str(each) for each in values.to_pylist()], pa.string())
    )


def write_csv(
    rows: pa.Table | pa.RecordBatchReader,
    file: BinaryIO,
    mark: bool = True,
    spell_boolean: Callable[[bool], str] = lambda value: str(value).lower(),
) -> int:
    """Write the rows a batch at a time, and return how many. Excel needs the byte-order `mark` to read accents."""
    header = ",".join(_guarded(pa.array(rows.schema.names, pa.string())).to_pylist())
    file.write(codecs.BOM_UTF8 * mark + header.encode() + b"\n")
    nothing = '""' if len(rows.schema) == 1 else ""  # readers skip an empty line
    count = 0
    for batch in rows.to_batches(ROWS_AT_ONCE) if isinstance(rows, pa.Table) else rows:
        if len(batch):
            cells = (_cells(column, spell_boolean).fill_null(nothing) for column in batch.columns)
            lines = pc.binary_join_element_wise(*cells, ",")
            text = pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "\n")
            file.write(text[0].as_buffer())
            file.write(b"\n")
            count += len(batch)
    return count
