"""One job on a daemon."""

import json
import os
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path, PureWindowsPath
from typing import Any, TypeAlias, TypeVar

from matident.connection import Connection
from matident.display import result_html, table_html
from matident.errors import Error, InputError, JobFailed, Refused, Unreachable
from matident.feeds import Feed, Frames, Table
from matident.folder import Paths, Sources
from matident.sender import Sender
from matident.spec import enum_words, make_settings
from matident.streams import find_data
from matident.upload import Upload
from matident.v1 import data_pb2, job_pb2, result_pb2, service_pb2

Status: TypeAlias = service_pb2.Job
AnyFeed = TypeVar("AnyFeed", Table, Frames)

_FRAMES_FOR_THE_PAGE = "frames.pb"
_STATES = {number: word for word, number in
           enum_words(service_pb2.DESCRIPTOR.enum_types_by_name["JobState"]).items()}


def describe(outcome: Status | result_pb2.Result) -> str:
    """The estimates in one line."""
    if isinstance(outcome, result_pb2.Result):
        head = "converged" if outcome.converged else "not converged"
    else:
        head = _STATES.get(outcome.state, "unknown").replace("_", " ")
        head += f" at {outcome.progress.time:g}" if outcome.progress.HasField("time") else ""
    estimates = (f"{p.name} = {p.value:.5g} +- {p.std_dev:.2g} {p.unit}".strip() for p in outcome.parameters)
    return ", ".join([head, *estimates])


class Job:
    """Comes from Client.submit or Client.job."""

    def __init__(self, connection: Connection, job_id: str) -> None:
        self.id = job_id
        self._connection = connection
        self._feeds: dict[str, Feed] = {}
        self._watchers: list[threading.Thread] = []

    def _repr_html_(self) -> str:
        status = self.status()
        if status.state in (service_pb2.JOB_STATE_CONVERGED, service_pb2.JOB_STATE_NOT_CONVERGED):
            return result_html(self.result())
        lead = f"Job {self.id}: {_STATES[status.state].replace('_', ' ')}. {status.failure.message}"
        return table_html(lead, status.parameters)

    @property
    def spec(self) -> job_pb2.JobSpec:
        """After a search for the law, this is the job that was found."""
        return self._connection.call("GetJobSpec", service_pb2.GetJobRequest(job_id=self.id), job_pb2.JobSpec)

    def table(self, name: str, units: Mapping[str, str] | None = None) -> Table:
        """Opens a table of the job's `data`. `units` are those of columns that are not in the job's."""
        return self._open(Table, name, units or {})

    def frames(self, name: str, units: Mapping[str, str] | None = None) -> Frames:
        """As `table`, for DIC frames."""
        return self._open(Frames, name, units or {})

    def send(self, paths: Paths | Sources, *, follow: bool = False, idle: float | None = None,
             stop: threading.Event | None = None) -> None:
        """Sends the files of a job from Client.submit_raw, and seals them. It takes up a broken upload.

        With `follow` it goes on as they grow, until `stop` is set or `idle` seconds bring nothing new.
        """
        sources = paths if isinstance(paths, Sources) else Sources(paths)
        try:
            Upload(self._connection, self.id, sources).run(follow, idle, stop or threading.Event())
        except Refused:
            self._require_no_failure(self.status())
            raise

    def refit(self, settings: Mapping[str, Any] | Iterable[str] = ()) -> "Job":
        """A new job on the same upload, with changes such as {"parameters.nu": 0.35}."""
        request = service_pb2.CreateJobRequest(data_of=self.id, settings=make_settings(settings),
                                               request_id=uuid.uuid4().hex)
        return Job(self._connection, self._connection.call("CreateJob", request, Status).id)

    def export(self, kind: str, path: str | os.PathLike[str] | None = None, **assume: float) -> str:
        """Waits for the result. `kind` is a card's format, "report", "job", "csv" or "json".

        `assume` gives what a card needs and the fit lacks, as in K=2000.
        """
        self.result()
        request = service_pb2.ExportRequest(job_id=self.id, format=kind, assume=assume)
        content: bytes = self._connection.call("Export", request, service_pb2.Document).content
        if path is not None:
            Path(path).write_bytes(content)
        return content.decode(errors="replace")

    def ranking(self) -> list[dict[str, Any]]:
        """The laws that were tried, best first."""
        return list(self._search().get("ranking", []))

    def guesses(self) -> list[str]:
        """What a search for the law has taken for what."""
        return list(self._search().get("guesses", []))

    def flush(self) -> None:
        """Waits until all that was pushed is on the daemon's disk."""
        for feed in self._feeds.values():
            feed.flush()

    def finish(self) -> result_pb2.Result:
        """Seals the tables and frames that were opened here, and waits for the result."""
        try:
            for feed in self._feeds.values():
                feed.seal()
        except Refused:
            # A job that has failed refuses data, and its own reason is the one to show.
            status = self.status()
            if status.HasField("end_time"):
                self._feeds.clear()
            self._require_no_failure(status)
            raise
        return self.result()

    def status(self) -> Status:
        return self._connection.call("GetJob", service_pb2.GetJobRequest(job_id=self.id), Status)

    def watch(self) -> Iterator[Status]:
        """The job now and after changes, until it has ended. A slow reader gets only the latest."""
        return self._connection.read("WatchJob", service_pb2.WatchJobRequest(job_id=self.id), Status)

    def on_update(self, show: Callable[[Status], object]) -> None:
        """Calls `show` from another thread with what `watch` gives. It outlasts any absence of the daemon."""
        def follow() -> None:
            while not self._connection.closed.is_set():
                try:
                    for status in self.watch():
                        show(status)
                    return
                except Unreachable:
                    self._connection.closed.wait(1)
                except Error:
                    if not self._connection.closed.is_set():
                        raise

        self._watchers.append(threading.Thread(target=follow, name="matident watch", daemon=True))
        self._watchers[-1].start()

    def result(self) -> result_pb2.Result:
        """Waits for the end. Raises InputError or JobFailed if there is no result."""
        for status in self.watch():
            self._require_no_failure(status)
        result = self._connection.call("GetResult", service_pb2.GetResultRequest(job_id=self.id),
                                       result_pb2.Result)
        for watcher in self._watchers:
            if watcher is not threading.current_thread():
                watcher.join()
        return result

    def download(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Writes the files of a job that has a result, in place of any with the same names."""
        paths = set()
        request = service_pb2.GetResultRequest(job_id=self.id)
        # After a lost connection each file begins anew.
        for part in self._connection.read("ReadOutput", request, data_pb2.OutputPart):
            if part.path == _FRAMES_FOR_THE_PAGE:
                continue
            given = PureWindowsPath(part.path)
            steps = [step for step in given.parts if step not in ("..", given.anchor) and ":" not in step]
            paths.add(path := Path(folder, *steps))
            path.parent.mkdir(parents=True, exist_ok=True)
            with open(path, "wb" if part.first else "ab") as file:
                file.write(part.content)
        return sorted(paths)

    def cancel(self) -> Status:
        """Stops the job, and drops what has not been sent."""
        status = self._connection.call("CancelJob", service_pb2.CancelJobRequest(job_id=self.id), Status)
        self._feeds.clear()
        return status

    def delete(self) -> None:
        self._connection.call("DeleteJob", service_pb2.DeleteJobRequest(job_id=self.id),
                              service_pb2.DeleteJobResponse)
        self._feeds.clear()

    def _search(self) -> Any:
        try:
            return json.loads(self.export("search"))
        except Refused as error:
            if error.code != "FAILED_PRECONDITION":
                raise
            return {}

    def _open(self, kind: type[AnyFeed], name: str, units: Mapping[str, str]) -> AnyFeed:
        data = find_data(self.spec, name)
        if data.source.HasField("frames") != (kind is Frames):
            raise InputError(f"open {name!r} with {'table' if kind is Frames else 'frames'}().")
        data.require_unprepared()
        if data.stream in self._feeds:
            raise InputError(f"{name!r} is open already. Keep what the first call returned.")
        request = service_pb2.GetStreamRequest(job_id=self.id, stream=data.stream)
        stream = self._connection.call("GetStream", request, data_pb2.Stream)
        if stream.sealed:
            raise InputError(f"the stream {stream.name!r} of job {self.id} is sealed and takes no more data.")
        feed = kind(Sender(self._connection, self.id, stream), data.named_columns(), units, data.source.units,
                    stream.last_time if stream.HasField("last_time") else None)
        self._feeds[data.stream] = feed
        return feed

    def _require_no_failure(self, status: Status) -> None:
        failure = status.failure
        if failure.bad_input:
            raise InputError(f"{failure.key}: {failure.message}" if failure.key else failure.message)
        if status.state == service_pb2.JOB_STATE_FAILED:
            raise JobFailed(f"job {self.id} failed: {failure.message}")
        if status.state == service_pb2.JOB_STATE_CANCELLED:
            raise JobFailed(f"job {self.id} was cancelled.")
