"""Sends a job's raw files, whole or as they grow."""

import itertools
import logging
import threading
import time
from collections.abc import Iterator

from matident.chunks import PieceBlock
from matident.connection import RETRY_SECONDS, Connection
from matident.errors import InputError, Unreachable
from matident.folder import FolderReader, Sources
from matident.sender import Sender
from matident.spool import spool_path
from matident.v1 import data_pb2, service_pb2

_log = logging.getLogger("matident")
_STREAM = "files"
_LOOK_SECONDS = 0.1


class Upload:
    """Takes up whatever an earlier upload to the job has left."""

    def __init__(self, connection: Connection, job_id: str, sources: Sources) -> None:
        self._connection, self._job_id, self._sources = connection, job_id, sources
        self._spool = spool_path(job_id)

    def run(self, follow: bool, idle: float | None, stop: threading.Event) -> None:
        if self._stream().sealed:
            return
        if self._spool.exists():
            with self._open_sender() as sender:
                sender.flush()
        reader = self._send_what_there_is()
        with self._open_sender() as sender:
            if follow:
                self._follow(reader, sender, idle, stop)
            self._send_last_changes(reader, sender)
            sender.seal()
        self._spool.unlink(missing_ok=True)

    def _stream(self) -> data_pb2.Stream:
        request = service_pb2.GetStreamRequest(job_id=self._job_id, stream=_STREAM)
        return self._connection.call("GetStream", request, data_pb2.Stream)

    def _open_sender(self) -> Sender:
        return Sender(self._connection, self._job_id, self._stream(), self._spool)

    def _send_what_there_is(self) -> FolderReader:
        """Needs no spool: after a break, the files are read again from where the daemon stands."""
        def requests(reader: FolderReader, first: int) -> Iterator[bytes]:
            for number, piece in enumerate(reader.pieces(), first):
                yield service_pb2.UploadChunksRequest(job_id=self._job_id, stream=_STREAM, number=number,
                                                      chunk={"file_piece": piece}).SerializeToString()

        reached, since = -1, time.monotonic()
        while True:
            synced = self._stream().synced_chunks
            if synced > reached:
                reached, since = synced, time.monotonic()
            known = self._connection.call("GetChecksums", service_pb2.GetJobRequest(job_id=self._job_id),
                                          service_pb2.Checksums)
            reader = FolderReader(self._sources, known.files)
            pending = requests(reader, synced)
            try:
                if (first := next(pending, None)) is not None:
                    self._connection.upload(itertools.chain([first], pending))
                return reader
            except Unreachable as error:
                has_waited = time.monotonic() - since > self._connection.patience
                if has_waited and self._stream().synced_chunks == synced:
                    raise
                _log.warning("%s The upload goes on when it is back.", error)
                time.sleep(RETRY_SECONDS)

    def _follow(self, reader: FolderReader, sender: Sender, idle: float | None,
                stop: threading.Event) -> None:
        last_news = time.monotonic()
        while not stop.wait(_LOOK_SECONDS):
            for piece in reader.pieces():
                sender.add(PieceBlock(piece))
                last_news = time.monotonic()
            sender.require_running()
            if idle is not None and time.monotonic() - last_news > idle:
                return

    def _send_last_changes(self, reader: FolderReader, sender: Sender) -> None:
        since = time.monotonic()
        while True:
            for piece in reader.pieces(thorough=True):
                sender.add(PieceBlock(piece))
            if not reader.unreadable:
                return
            if time.monotonic() - since >= self._connection.patience:
                sender.flush()
                path, error = next(iter(reader.unreadable.items()))
                raise InputError(f"cannot read {path}: {error.strerror}. Close the program that writes it, "
                                 f"or exclude it. Job {self._job_id} waits for the rest.")
            time.sleep(_LOOK_SECONDS)
