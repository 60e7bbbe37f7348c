"""Reads what is new in a test's files, as pieces of bytes. What they hold is for the worker to find out."""

import fnmatch
import hashlib
import logging
import os
import re
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, TypeAlias

from matident.chunks import CHUNK_BYTES
from matident.errors import InputError
from matident.v1.data_pb2 import FilePiece
from matident.v1.service_pb2 import Checksum

Paths: TypeAlias = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

_log = logging.getLogger("matident")
_SCRATCH = (".*", "~$*", "*~", "*.tmp", "*.part", "thumbs.db", "desktop.ini", "__pycache__")
_PICTURES = ("*.tif", "*.tiff", "*.bmp", "*.png", "*.jpg", "*.jpeg", "*.avi", "*.mp4")
_TAIL_BYTES = 4096


def _matches(name: str, patterns: Iterable[str]) -> bool:
    return any(fnmatch.fnmatchcase(name.lower(), pattern.lower()) for pattern in patterns)


def _natural_order(name: str) -> list[int | str]:
    return [int(part) if k % 2 else part for k, part in enumerate(re.split("([0-9]+)", name))]


def _read_up_to(file: BinaryIO, size: int) -> Iterator[bytes]:
    while content := file.read(max(min(CHUNK_BYTES, size - file.tell()), 0)):
        yield content


@dataclass
class _Sent:
    """What the daemon has of a file."""

    size: int = 0
    crc: int = 0
    tail: bytes = b""
    stamp: tuple[int, int] = (-1, -1)  # The file's size and time when it was last read.
    # Whether it changed after some of it was read. Only its tail is compared then.
    grew: bool = False

    def add(self, content: bytes) -> None:
        self.size, self.crc = self.size + len(content), zlib.crc32(content, self.crc)
        self.tail = (self.tail + content[-_TAIL_BYTES:])[-_TAIL_BYTES:]

    def begins(self, file: BinaryIO, thorough: bool) -> bool:
        file.seek(self.size - len(self.tail))
        if file.read(len(self.tail)) != self.tail:
            return False
        if not thorough:
            return True
        file.seek(0)
        again = _Sent()
        for content in _read_up_to(file, self.size):
            again.add(content)
        return again.crc == self.crc


class Sources:
    """One folder's files go by their paths below it. Of several, each keeps its own name in front."""

    def __init__(self, paths: Paths, exclude: Iterable[str] = ()) -> None:
        self.paths = [Path(path) for path in ([paths] if isinstance(paths, (str, os.PathLike)) else paths)]
        self._exclude = [*_SCRATCH, *exclude]
        self._has_told_of_pictures = False
        for path in self.paths:
            if not path.exists():
                raise InputError(f"{path}: there is no such file or folder.")
        names = [path.resolve().name for path in self.paths]
        if not names or len(set(names)) < len(names):
            raise InputError("give one or more files or folders, each with a name of its own.")

    def require_files(self, may_come: bool = False) -> None:
        if not may_come and not self.files():
            raise InputError(f"{self.paths[0]} has no files to send.")

    def files(self) -> dict[str, Path]:
        found: dict[str, Path] = {}
        for path in self.paths:
            if not path.is_dir():
                found[path.name] = path
            else:
                found.update(self._below(path, "" if len(self.paths) == 1 else path.resolve().name + "/"))
        # A name in an old encoding must still be text.
        named = {name.encode(errors="backslashreplace").decode().replace("\\", "_"): path
                 for name, path in found.items()}
        return {name: named[name] for name in sorted(named, key=_natural_order)}

    def _below(self, folder: Path, prefix: str) -> Iterator[tuple[str, Path]]:
        for parent, folders, names in os.walk(folder, followlinks=True):
            folders[:] = [name for name in folders if not _matches(name, self._exclude)]
            for name in names:
                path = Path(parent, name)
                if _matches(name, _PICTURES):
                    self._tell_of_pictures(path)
                elif not _matches(name, self._exclude):
                    yield prefix + path.relative_to(folder).as_posix(), path

    def _tell_of_pictures(self, first: Path) -> None:
        if not self._has_told_of_pictures:
            _log.warning("pictures and videos are not sent, such as %s.", first)
        self._has_told_of_pictures = True


class FolderReader:
    """Holds a file open only while it reads it. `known` is what the daemon has already."""

    def __init__(self, sources: Sources, known: Iterable[Checksum]) -> None:
        self.unreadable: dict[Path, OSError] = {}
        """Of the last pass. On Windows, a writer may keep others out until it closes its file."""
        self._sources = sources
        self._known = {checksum.stream: checksum for checksum in known}
        self._sent: dict[str, _Sent] = {}

    def pieces(self, thorough: bool = False) -> Iterator[FilePiece]:
        """One pass. A `thorough` one also finds a head that the writer has filled in afterwards."""
        self.unreadable = {}
        for name, path in self._sources.files().items():
            try:
                yield from self._pieces_of(name, path, thorough)
            except FileNotFoundError:
                pass
            except OSError as error:
                self.unreadable[path] = error

    def _pieces_of(self, name: str, path: Path, thorough: bool) -> Iterator[FilePiece]:
        # Not the folder's listing, which Windows renews only when the writer closes the file.
        status = path.stat()
        stamp = (status.st_size, status.st_mtime_ns)
        sent = self._sent.get(name)
        is_settled = sent is not None and sent.stamp == stamp and not (thorough and sent.grew)
        if is_settled or not path.is_file():
            return
        with open(path, "rb") as file:
            grew = sent is not None
            if sent is None:
                sent = self._recognise(name, file)
            elif not sent.begins(file, thorough):
                sent = None
            restart = sent is None
            sent = sent or _Sent()
            file.seek(sent.size)
            for content in _read_up_to(file, status.st_size) if status.st_size else [b""] * restart:
                piece = FilePiece(path=name, offset=sent.size, content=content, restart=restart,
                                  continues=sent.size + len(content) < status.st_size)
                sent.add(content)
                self._sent[name], restart = sent, False
                yield piece
            sent.stamp, sent.grew = stamp, grew
            self._sent[name] = sent

    def _recognise(self, name: str, file: BinaryIO) -> _Sent | None:
        """Whether the file still begins with what an earlier upload has left."""
        if (known := self._known.get(name)) is None:
            return None
        sent, digest = _Sent(), hashlib.sha256()
        for content in _read_up_to(file, known.count):
            sent.add(content)
            digest.update(content)
        return sent if digest.hexdigest() == known.sha256 else None
