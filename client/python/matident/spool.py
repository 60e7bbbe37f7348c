"""The requests of a stream that the daemon does not have on disk yet."""

import os
import struct
import tempfile
from collections import deque
from pathlib import Path
from typing import IO

from matident.v1.service_pb2 import UploadChunksRequest

_MEMORY_BYTES = 64 << 20
_LENGTH = struct.Struct("<I")


def spool_path(job_id: str) -> Path:
    """Its name has the number of its format."""
    state = os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA")
    folder = Path(state or Path.home() / ".local/state", "matident-python-spool")
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder / ("".join(filter(str.isalnum, job_id)) + ".1")


class Spool:
    """Each request follows its length. With a `path` it outlasts the program, and the next one takes over."""

    def __init__(self, synced: int, path: Path | None = None) -> None:
        self._file: IO[bytes] = open(path, "a+b") if path else tempfile.SpooledTemporaryFile(_MEMORY_BYTES)
        self._places: deque[tuple[int, int]] = deque()  # Offsets and lengths.
        self._take_over(synced)

    def __len__(self) -> int:
        return len(self._places)

    def close(self) -> None:
        self._file.close()

    def add(self, request: UploadChunksRequest) -> None:
        content = request.SerializeToString()
        start = self._file.seek(0, os.SEEK_END) + self._file.write(_LENGTH.pack(len(content)))
        self._places.append((start, self._file.write(content)))
        self._file.flush()

    def oldest(self, most_bytes: int) -> list[bytes]:
        requests = []
        for offset, length in self._places:
            if offset - self._places[0][0] >= most_bytes:
                break
            self._file.seek(offset)
            requests.append(self._file.read(length))
        return requests

    def drop(self, count: int) -> None:
        for _ in range(count):
            self._places.popleft()
        if not self._places:
            self._file.truncate(0)

    def _take_over(self, synced: int) -> None:
        """A last request that was cut short is dropped."""
        end = self._file.seek(0)
        while len(head := self._file.read(_LENGTH.size)) == _LENGTH.size:
            (length,) = _LENGTH.unpack(head)
            content = self._file.read(length)
            if length == 0 or len(content) < length:
                break
            if UploadChunksRequest.FromString(content).number == synced + len(self):
                self._places.append((end + _LENGTH.size, length))
            end = self._file.tell()
        self._file.truncate(end)
