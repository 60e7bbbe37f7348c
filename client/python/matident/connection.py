"""The daemon's service as plain calls, which ride out its absence."""

import re
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

import grpc
from google.protobuf.message import Message

from matident.errors import Error, InputError, Refused, Unreachable
from matident.profile import Endpoint
from matident.v1.data_pb2 import Stream

Reply = TypeVar("Reply", bound=Message)

RETRY_SECONDS = 0.2
_SERVICE = "/matident.v1.JobService/"
# As in proto/transport.cc, which explains them.
_OPTIONS = {"grpc.enable_http_proxy": 0, "grpc.min_reconnect_backoff_ms": 4000,
            "grpc.dns_ares_query_timeout": 4000, "grpc.initial_reconnect_backoff_ms": 100,
            "grpc.max_reconnect_backoff_ms": 1000, "grpc.keepalive_time_ms": 20000,
            "grpc.http2.max_pings_without_data": 0, "grpc.max_receive_message_length": -1}


def _open_channel(endpoint: Endpoint) -> Any:
    socket = re.fullmatch(r"unix(-abstract)?:.+", endpoint.server)
    if not socket and not re.fullmatch(r"[^/]+:\d{1,5}", endpoint.server):
        raise InputError(f"{endpoint.server!r} is not an address. Write host:port or unix:PATH.")
    target = endpoint.server if socket else "dns:///" + endpoint.server
    options: list[tuple[str, object]] = list(_OPTIONS.items())
    if not endpoint.authority:
        local = socket or re.fullmatch(r"(localhost|\[::1\]|127\.[\d.]+):\d+", endpoint.server)
        if endpoint.token and not local:
            raise InputError("the profile has a token but no authority, so the token would travel in the "
                             "clear. Ask for a new profile.")
        return grpc.insecure_channel(target, options)
    if socket:
        options.append(("grpc.ssl_target_name_override", "localhost"))
    pems = (pem.encode() or None for pem in (endpoint.authority, endpoint.key, endpoint.certificate))
    return grpc.secure_channel(target, grpc.ssl_channel_credentials(*pems), options)


def _parse(kind: type[Reply], content: bytes) -> Reply:
    reply: Reply = kind.FromString(content)
    return reply


class Connection:
    """Thread-safe. Once the daemon has answered, `call` and `read` wait `patience` seconds for its return."""

    def __init__(self, endpoint: Endpoint, patience: float) -> None:
        self.patience = patience
        self.closed = threading.Event()
        self._endpoint = endpoint
        self._channel = _open_channel(endpoint)
        self._metadata = [("authorization", "Bearer " + endpoint.token)] if endpoint.token else []
        self._answered = False

    def close(self) -> None:
        self.closed.set()
        self._channel.close()

    def call(self, method: str, request: Message, reply: type[Reply]) -> Reply:
        """The call must be safe to repeat."""
        since = time.monotonic()
        while True:
            try:
                return _parse(reply, self._attempt(lambda: self._channel.unary_unary(_SERVICE + method)(
                    request.SerializeToString(), timeout=30, metadata=self._metadata)))
            except Unreachable:
                if not self._waits(since):
                    raise

    def read(self, method: str, request: Message, reply: type[Reply]) -> Iterator[Reply]:
        """The replies, which start again after a lost connection."""
        since = time.monotonic()
        while True:
            call = self._attempt(lambda: self._channel.unary_stream(_SERVICE + method)(
                request.SerializeToString(), metadata=self._metadata))
            heard = False
            try:
                while (message := self._attempt(lambda: next(call, None))) is not None:
                    yield _parse(reply, message)
                    heard = True
                return
            except Unreachable:
                since = time.monotonic() if heard else since
                if not self._waits(since):
                    raise
            finally:
                call.cancel()

    def upload(self, requests: Iterable[bytes]) -> Stream:
        """One attempt, with serialised requests."""
        return _parse(Stream, self._attempt(lambda: self._channel.stream_unary(_SERVICE + "UploadChunks")(
            iter(requests), metadata=self._metadata)))

    def _waits(self, since: float) -> bool:
        patient = self._answered and time.monotonic() - since < self.patience
        return patient and not self.closed.wait(RETRY_SECONDS)

    def _attempt(self, action: Callable[[], Any]) -> Any:
        try:
            value = action()
        except (grpc.RpcError, ValueError) as error:
            if self.closed.is_set():
                raise Error("the client is closed.") from None
            if not isinstance(error, grpc.RpcError):
                raise
            raise self._translate(error.code().name, error.details()) from None
        self._answered = True
        return value

    def _translate(self, code: str, message: str) -> Error:
        if code in ("INVALID_ARGUMENT", "NOT_FOUND"):
            return InputError(message)
        # A daemon that stops cancels its open calls.
        if code not in ("UNAVAILABLE", "CANCELLED", "DEADLINE_EXCEEDED"):
            return Refused(code, message)
        place = f"{self._endpoint.server} ({message.rpartition(': ')[2]})"
        if self._answered:
            return Unreachable(f"lost the daemon at {place}.")
        hint = ("It must have the profile's authority, and a certificate for that name."
                if self._endpoint.authority else "One with TLS needs your profile.")
        return Unreachable(f"cannot reach a daemon at {place}. Start one there, or name another. {hint}")
