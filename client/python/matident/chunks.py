"""Copies a caller's numbers, and cuts them into the protocol's chunks."""

import sys
from array import array
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, SupportsFloat, TypeAlias

from matident.errors import InputError
from matident.v1 import data_pb2

# One number, or a list, a tuple or a NumPy array of them.
Values: TypeAlias = SupportsFloat | Iterable[SupportsFloat]
Columns: TypeAlias = "dict[str, array[float]]"

CHUNK_BYTES = 1 << 20
_LARGEST = 1e30


def copy_column(name: str, values: Values) -> "array[float]":
    """Raises InputError for what the daemon would refuse, so that one bad value does not end a stream."""
    numpy = sys.modules.get("numpy")
    try:
        if numpy is not None and isinstance(values, numpy.ndarray):
            # A masked value is an empty one.
            flat = numpy.ma.filled(values.astype(float, casting="same_kind"), numpy.nan)
            copy, wild = array("d", flat.tobytes()), (abs(flat) >= _LARGEST).any()
        else:
            if isinstance(values, (str, bytes)):
                raise TypeError("it is text")
            numbers: Any = values if isinstance(values, Iterable) else [values]
            copy = array("d", numbers)
            wild = any(abs(value) >= _LARGEST for value in copy)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"the column {name!r} must hold real numbers: {error}.") from None
    if wild:
        raise InputError(f"the column {name!r} has a value beyond 1e30. Push NaN for an empty one.")
    return copy


def _varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)


def _pack(values: "array[float]") -> bytes:
    """Column.values on the wire. Adding them one by one would hold the interpreter's lock for long."""
    if sys.byteorder == "big":
        values.byteswap()
    tag = data_pb2.Column.VALUES_FIELD_NUMBER << 3 | 2
    return _varint(tag) + _varint(8 * len(values)) + values.tobytes()


@dataclass
class Block:
    """Rows of a table, or the points of the frame at `time`."""

    columns: Columns
    units: Mapping[str, str]
    time: float | None = None

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def chunks(self) -> Iterator[data_pb2.Chunk]:
        step = max(CHUNK_BYTES // 8 // len(self.columns), 1)
        for first in range(0, len(self), step):
            chunk = data_pb2.Chunk()
            rows = chunk.rows if self.time is None else chunk.frame_part.points
            for name, values in self.columns.items():
                column = rows.columns.add(name=name, unit=self.units.get(name, ""))
                column.MergeFromString(_pack(values[first:first + step]))
            if self.time is not None:
                chunk.frame_part.time = self.time
                chunk.frame_part.continues = first + step < len(self)
            yield chunk


@dataclass
class PieceBlock:
    piece: data_pb2.FilePiece

    def chunks(self) -> Iterator[data_pb2.Chunk]:
        yield data_pb2.Chunk(file_piece=self.piece)


@dataclass
class FileBlock:
    content: bytes

    def chunks(self) -> Iterator[data_pb2.Chunk]:
        for first in range(0, len(self.content), CHUNK_BYTES):
            yield data_pb2.Chunk(file_part=self.content[first:first + CHUNK_BYTES])
