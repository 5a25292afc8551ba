"""The Python runner of the stage `script`, which the user's script imports as `fishway`.

It reads the request, runs the script and writes the reply, in the format of script.h.
"""

from __future__ import annotations

import importlib
import math
import numbers
import os
import random
import re
import runpy
import sys
import traceback
import warnings
from array import array
from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from typing import Any, BinaryIO, NoReturn

__all__ = [
    "conclude", "finding", "input_units", "inputs", "note", "output", "params", "seed", "warn",
]

_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
_DECODERS: dict[str, Callable[[float], object]] = {
    "integer": int,
    "number": float,
    "boolean": bool,
    "date": lambda days: _EPOCH.date() + timedelta(days=days),
    "datetime": lambda seconds: _EPOCH + timedelta(seconds=seconds),
}
_PANDAS_TYPES = {
    "integer": "Int64",
    "number": "float64",
    "text": "object",
    "boolean": "boolean",
    "date": "datetime64[ns]",
    "datetime": "datetime64[ns, UTC]",
}


class _Named(dict[str, Any]):
    """A dict that says what it has when a name is misspelt."""

    def __init__(self, what: str) -> None:
        super().__init__()
        self.what = what

    def __missing__(self, name: str) -> NoReturn:
        raise KeyError(
            f"there is no {self.what} '{name}'; the stage has {', '.join(self) or 'none'}"
        )


inputs = _Named("input")
input_units = _Named("input")
params = _Named("parameter")
seed = 0

_script = ""
_folder = os.path.dirname(os.path.abspath(__file__))


def _get_numbers(request: BinaryIO) -> array[float]:
    count = array("d", request.read(8))[0]
    return array("d", request.read(8 * int(count)))


def _get_texts(request: BinaryIO) -> list[str]:
    _, size = _get_numbers(request)
    return request.read(int(size)).decode().split("\0")[:-1]


def _get_column(request: BinaryIO, kind: str) -> list[object]:
    cells = _get_numbers(request)
    if kind == "text":
        levels = _get_texts(request)
        return [None if math.isnan(cell) else levels[int(cell) - 1] for cell in cells]
    decode = _DECODERS[kind]
    return [None if math.isnan(cell) else decode(cell) for cell in cells]


def _get_table(request: BinaryIO, pandas: Any) -> tuple[Any, dict[str, str]]:
    rows = range(int(_get_numbers(request)[0]))
    names, kinds, units = (_get_texts(request) for _ in range(3))
    columns = [_get_column(request, kind) for kind in kinds]
    if pandas:
        series = (pandas.Series(c, dtype=_PANDAS_TYPES[k]) for c, k in zip(columns, kinds))
        table = pandas.DataFrame(dict(zip(names, series)), index=rows)
    else:
        table = [dict(zip(names, cells)) for _, *cells in zip(rows, *columns)]
    return table, {name: unit for name, unit in zip(names, units) if unit}


def _get_value(request: BinaryIO) -> Any:
    kind, text = _get_texts(request)
    if kind == "list":
        return [_get_value(request) for _ in _get_texts(request)]
    if kind == "map":
        return {key: _get_value(request) for key in _get_texts(request)}
    number = _get_numbers(request)[0]
    return text if kind == "text" else _DECODERS[kind](number)


def _numbers(values: list[float]) -> bytes:
    return array("d", [len(values), *values]).tobytes()


def _texts(texts: list[str]) -> bytes:
    data = "".join(text.replace("\0", "\\0") + "\0" for text in texts)
    encoded = data.encode(errors="backslashreplace")
    return _numbers([len(texts), len(encoded)]) + encoded


def _send(kind: str, text: str, line: int | None = None, table: bytes = b"") -> None:
    try:
        with open(os.path.join(_folder, "reply"), "ab") as reply:
            reply.write(_texts([kind, text, str(line or "")]) + table)
    except OSError as error:
        try:
            print(error, file=sys.stderr)
        finally:
            os._exit(74)


def _line(stack: traceback.StackSummary | None = None) -> int | None:
    """The line of the innermost call that is in the user's script."""
    frames = reversed(stack or traceback.extract_stack())
    return next((frame.lineno for frame in frames if frame.filename == _script), None)


def _encode(value: Any, name: str) -> tuple[str, Any]:
    """A cell's type, which is "" if it is missing, and its number or text."""
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return "", math.nan
    if isinstance(value, float):
        return "" if math.isnan(value) else "number", value
    if isinstance(value, str):
        return "text", value
    if type(value).__name__ in ("bool", "bool_"):
        return "boolean", float(value)
    # NumPy counts its durations among the integers.
    if isinstance(value, (int, numbers.Integral)) and type(value).__name__ != "timedelta64":
        if abs(int(value)) > 2**53:
            raise ValueError(f"column '{name}' has {value}, which is too large to hold exactly")
        return "integer", float(value)
    if isinstance(value, (numbers.Real, Decimal)) and not isinstance(value, numbers.Integral):
        return _encode(float(value), name)
    if isinstance(value, datetime):
        return "datetime", value.replace(tzinfo=value.tzinfo or timezone.utc).timestamp()
    if isinstance(value, date):
        return "date", (value - _EPOCH.date()).days
    raise TypeError(
        f"column '{name}' holds a {type(value).__name__}; "
        "a table holds numbers, text, booleans, dates and times"
    )


def _column(name: str, values: list[Any]) -> tuple[str, bytes]:
    cells = [_encode(value, name) for value in values]
    kinds = {kind for kind, _ in cells if kind}
    if kinds == {"integer", "number"}:
        kinds = {"number"}
    if len(kinds) > 1:
        raise TypeError(f"column '{name}' mixes {' and '.join(sorted(kinds))}; None is missing")
    if kinds != {"text"}:
        return "".join(kinds), _numbers([cell for _, cell in cells])
    levels: dict[str, int] = {}
    codes = [levels.setdefault(cell, len(levels) + 1) if kind else cell for kind, cell in cells]
    return "text", _numbers(codes) + _texts(list(levels))


def _is_sequence(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes, Mapping))


def _columns(name: str, table: Any) -> list[tuple[str, list[Any]]]:
    """The columns of a data frame, a dict of columns, one row, or a list of rows."""
    if hasattr(table, "reset_index") and hasattr(table, "columns"):
        keys = [key for key in table.index.names if key is not None and key not in table.columns]
        frame = table.reset_index(keys) if keys else table
        return [(str(key), column.tolist()) for key, column in frame.items()]
    if isinstance(table, Mapping):
        lists = {key: list(cells) for key, cells in table.items() if _is_sequence(cells)}
        lengths = {len(cells) for cells in lists.values()} or {1}
        if len(lengths) > 1:
            raise ValueError(f"the columns of '{name}' differ in length: {sorted(lengths)}")
        return [(str(key), lists.get(key, [cell] * max(lengths))) for key, cell in table.items()]
    rows = list(table) if _is_sequence(table) else [None]
    if not all(isinstance(row, Mapping) for row in rows):
        raise TypeError(
            f"the output '{name}' must be a list of dicts, a dict of lists or a data frame"
        )
    names = dict.fromkeys(key for row in rows for key in row)
    return [(str(key), [row.get(key) for row in rows]) for key in names]


def _table(columns: list[tuple[str, list[Any]]], units: Mapping[str, str | None]) -> bytes:
    names = [name for name, _ in columns]
    encoded = [_column(name, values) for name, values in columns]
    return b"".join([
        _numbers([len(columns[0][1]) if columns else 0]),
        _texts(names),
        _texts([kind for kind, _ in encoded]),
        _texts([(units[name] or "-") if name in units else "" for name in names]),
        *(cells for _, cells in encoded),
    ])


def output(table: Any = ..., *, units: Mapping[str, str | None] | None = None, **more: Any) -> None:
    """Gives the stage its `table`, its `estimates` or both, with the units of any columns."""
    given = more if table is ... else {"table": table, **more}
    tables = {name: _columns(name, value) for name, value in given.items()}
    known = {name for columns in tables.values() for name, _ in columns}
    for name in units or {}:
        if known and name not in known:
            raise ValueError(f"`units` names '{name}', which is not a column")
    for name, columns in tables.items():
        _send("output", name, _line(), _table(columns, units or {}))


def note(text: object) -> None:
    """Says that something was assumed or skipped."""
    _send("note", str(text))


def warn(text: object) -> None:
    """Says that the result needs a look."""
    _send("warning", str(text), _line())


def finding(text: object) -> None:
    """Says what the stage found, in one sentence."""
    _send("finding", str(text))


conclude = finding  # its name in 0.1.0


def _fail(text: str, line: int | None = None, kind: str = "error") -> NoReturn:
    _send(kind, text, line)
    sys.exit(1)


def _is_of_machine(error: BaseException | None) -> bool:
    """Whether the error, or one that led to it, is no fault of the data."""
    if error is None:
        return False
    lost_process = type(error).__name__ == "BrokenProcessPool"
    of_system = isinstance(error, OSError) and not isinstance(error, FileNotFoundError)
    return (
        isinstance(error, (MemoryError, ImportError)) or of_system or lost_process
        or _is_of_machine(error.__cause__)
    )


def _import_optional(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        return None


def _read_request() -> None:
    global _script, seed
    with open(os.path.join(_folder, "request"), "rb") as request:
        _script, frames = _get_texts(request)
        seed = int(_get_numbers(request)[0])
        params.update(_get_value(request))
        pandas = _import_optional("pandas") if frames else None
        if frames and not pandas:
            _fail(f"`pandas` is true, but {sys.executable} cannot import pandas", kind="machine")
        for name in _get_texts(request):
            inputs[name], input_units[name] = _get_table(request, pandas)


def _set_seeds() -> None:
    random.seed(seed)
    # NumPy is slow to import, so it is seeded only if some code here names it or a user of it.
    wanted = "numpy" in sys.modules
    for name in {_script, *(name for name in os.listdir() if name.endswith(".py"))}:
        with open(name, "rb") as source:
            wanted |= bool(re.search(rb"numpy|pandas|scipy|sklearn|statsmodels", source.read()))
    if wanted and (numpy := _import_optional("numpy")):
        numpy.random.seed(seed)


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    warn(message)


def _main() -> None:
    sys.modules["fishway"] = sys.modules[__name__]
    _read_request()
    _set_seeds()
    # A process that multiprocessing starts afresh gets this path, and imports this file anew.
    sys.path[0] = os.getcwd()
    sys.path.append(_folder)
    warnings.showwarning = _show_warning
    _send("start", "")
    try:
        runpy.run_path(_script, run_name="__main__")
    except SystemExit as stop:
        if stop.code is None or isinstance(stop.code, int):
            raise
        _fail(str(stop.code), _line(traceback.extract_tb(stop.__traceback__)))
    except Exception as error:
        if isinstance(error, SyntaxError) and os.path.basename(error.filename or "") == _script:
            _fail(f"{type(error).__name__}: {error.msg}", error.lineno)
        text = traceback.format_exception_only(type(error), error)
        kind = "machine" if _is_of_machine(error) else "error"
        _fail("".join(text).strip(), _line(traceback.extract_tb(error.__traceback__)), kind)


if __name__ == "__main__":
    _main()
else:
    _read_request()
