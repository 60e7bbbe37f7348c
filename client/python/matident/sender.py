"""Sends one stream from a thread of its own, and keeps each chunk until the daemon has it on disk."""

import contextlib
import logging
import threading
import time
from pathlib import Path
from typing import TypeAlias

from matident.chunks import Block, FileBlock, PieceBlock
from matident.connection import RETRY_SECONDS, Connection
from matident.errors import Error, Refused, Unreachable
from matident.spool import Spool
from matident.v1 import data_pb2, service_pb2

AnyBlock: TypeAlias = Block | FileBlock | PieceBlock

_log = logging.getLogger("matident")
# One call costs the daemon one sync, so rows gather for a moment.
_GATHER_SECONDS = 0.01
_CALL_BYTES = 8 << 20
_LAST_CALL_SECONDS = 5


class Sender:
    def __init__(self, connection: Connection, job_id: str, stream: data_pb2.Stream,
                 spool: Path | None = None) -> None:
        self.name = stream.name
        self._connection, self._job_id = connection, job_id
        self._unsent = Spool(stream.synced_chunks, spool)  # The thread's own.
        self._changed = threading.Condition()  # Guards the next five.
        self._blocks: list[AnyBlock] = []
        self._idle = not self._unsent
        self._synced = stream.synced_chunks
        self._obstacle: Error | None = None
        self._fault: Exception | None = None
        self._thread = threading.Thread(target=self._run, name=f"matident {self.name}", daemon=True)
        self._thread.start()

    def __enter__(self) -> "Sender":
        return self

    def __exit__(self, *_: object) -> None:
        """Ends the thread, which puts all that it was given into the spool, and closes that."""
        with self._changed:
            self._fault = self._fault or Error("the upload has ended.")
            self._changed.notify_all()
        self._thread.join(_LAST_CALL_SECONDS)

    def add(self, block: AnyBlock) -> None:
        """Never waits for the network or the disk."""
        with self._changed:
            self.require_running()
            last = self._blocks[-1] if self._blocks else None
            if isinstance(last, Block) and isinstance(block, Block) and block.time is None:
                for name, values in block.columns.items():
                    last.columns[name].extend(values)
            else:
                self._blocks.append(block)
            self._idle = False
            self._changed.notify_all()

    def flush(self) -> int:
        """Waits until the daemon has everything, and returns the number of chunks."""
        with self._changed:
            synced, since = self._synced, time.monotonic()
            while not self._idle:
                self.require_running()
                if self._synced != synced:
                    synced, since = self._synced, time.monotonic()
                if self._obstacle is not None and time.monotonic() - since >= self._connection.patience:
                    raise self._obstacle
                self._changed.wait(RETRY_SECONDS)
            return self._synced

    def seal(self) -> None:
        count = self.flush()
        request = service_pb2.SealStreamRequest(job_id=self._job_id, stream=self.name, chunk_count=count)
        self._connection.call("SealStream", request, data_pb2.Stream)
        with self._changed:
            self._fault = Error(f"the stream {self.name!r} is sealed and takes no more data.")
            self._changed.notify_all()

    def require_running(self) -> None:
        if self._fault is not None:
            raise self._fault
        if self._connection.closed.is_set():
            raise Error("the client is closed.")

    def _run(self) -> None:
        try:
            with contextlib.closing(self._unsent):
                while True:
                    self._store(self._next_blocks())
                    self._connection.closed.wait(_GATHER_SECONDS if self._send() else RETRY_SECONDS)
        except Exception as error:
            with self._changed:
                self._fault = self._fault or error
                self._changed.notify_all()

    def _next_blocks(self) -> list[AnyBlock]:
        with self._changed:
            while not self._blocks:
                self.require_running()
                if self._unsent:
                    break
                self._idle = True
                self._changed.notify_all()
                self._changed.wait(1)
            blocks, self._blocks = self._blocks, []
            return blocks

    def _store(self, blocks: list[AnyBlock]) -> None:
        """Gives each chunk its number for good, by which the daemon knows a repeated one."""
        for block in blocks:
            for chunk in block.chunks():
                request = service_pb2.UploadChunksRequest(job_id=self._job_id, stream=self.name, chunk=chunk,
                                                          number=self._synced + len(self._unsent))
                self._unsent.add(request)

    def _send(self) -> bool:
        """False if it must be tried again."""
        requests = self._unsent.oldest(_CALL_BYTES)
        try:
            synced = self._connection.upload(requests).synced_chunks
        except (Unreachable, Refused) as error:
            # A full disk or too many open calls may pass.
            if isinstance(error, Refused) and error.code != "RESOURCE_EXHAUSTED":
                raise
            if self._obstacle is None:
                _log.warning("%s: %s New data is kept until it can be sent.", self.name, error)
            with self._changed:
                self._obstacle = error
            return False
        if synced != self._synced + len(requests):
            raise Error(f"another client is feeding {self.name!r} too. A stream takes one at a time.")
        self._unsent.drop(len(requests))
        if self._obstacle is not None:
            _log.warning("%s: the daemon takes data again.", self.name)
        with self._changed:
            self._synced, self._obstacle = synced, None
        return True
