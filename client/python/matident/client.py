"""The way in: a connection to one daemon."""

import atexit
import contextlib
import json
import os
import uuid
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from matident.chunks import FileBlock
from matident.connection import Connection
from matident.errors import Error, InputError
from matident.folder import Paths, Sources
from matident.job import Job, Status
from matident.profile import choose_endpoint
from matident.sender import Sender
from matident.spec import make_settings, make_spec
from matident.streams import mesh_paths
from matident.text import read_text
from matident.v1 import job_pb2, service_pb2


def _read_mesh(path: Path) -> FileBlock:
    if path.suffix.lower() == ".geo":
        raise InputError(f"{path} is a geometry. Mesh it with Gmsh first, or use 'matident submit --push'.")
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the mesh {path}: {error.strerror}. Check 'folder'.") from None
    if not content:
        raise InputError(f"{path}: the file is empty. Export it again.")
    return FileBlock(content)


class Client:
    """`server` and `profile` default as on the command line.

    Calls that wait give a lost daemon `patience` seconds to return. Pushed data waits without a limit.
    """

    def __init__(self, server: str | None = None, *, profile: str | os.PathLike[str] | None = None,
                 patience: float = 60) -> None:
        self._connection = Connection(choose_endpoint(server, profile), patience)
        self._jobs: dict[str, Job] = {}
        atexit.register(self.close)

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        try:
            self.close()
        except Error:
            if kind is None:
                raise

    def close(self) -> None:
        """Sends what is left, and disconnects. Jobs go on, and streams that were not sealed stay open."""
        atexit.unregister(self.close)
        with contextlib.ExitStack() as steps:
            steps.callback(self._connection.close)
            while self._jobs:
                steps.callback(self._jobs.popitem()[1].flush)

    def submit(self, job: Mapping[str, Any] | job_pb2.JobSpec, folder: str | os.PathLike[str] = ".", *,
               previews: bool = False) -> Job:
        """Creates a job, and sends its meshes from `folder`. Its tables and frames are left to be pushed.

        With `previews`, a method that needs all the data fits what it has now and then.
        """
        spec = job if isinstance(job, job_pb2.JobSpec) else make_spec(job)
        meshes = {stream: _read_mesh(Path(folder, path)) for stream, path in mesh_paths(spec).items()}
        request = service_pb2.CreateJobRequest(spec=spec, request_id=uuid.uuid4().hex, previews=previews)
        status = self._connection.call("CreateJob", request, Status)
        created = self.job(status.id)
        try:
            for stream in status.streams:
                if stream.name in meshes:
                    sender = Sender(self._connection, status.id, stream)
                    sender.add(meshes[stream.name])
                    sender.seal()
        except Error:
            # Without its mesh it would never start.
            with contextlib.suppress(Error):
                created.delete()
            raise
        return created

    def submit_raw(self, job: Mapping[str, Any] | str | os.PathLike[str], *,
                   settings: Mapping[str, Any] | Iterable[str] = (), previews: bool = False) -> Job:
        """Creates a job from a dict or a job file. Its files are left to Job.send."""
        request = service_pb2.CreateJobRequest(request_id=uuid.uuid4().hex, previews=previews,
                                               settings=make_settings(settings))
        if isinstance(job, Mapping):
            request.spec.CopyFrom(make_spec({**job, "raw": True}))
        else:
            request.job_file = read_text(Path(job), "the job file") or " "
        return self.job(self._connection.call("CreateJob", request, Status).id)

    def identify(self, paths: Paths, **statements: Any) -> Job:
        """Sends a folder or files, and waits until the law is found. The keys are those of `identify`."""
        sources = Sources(paths)
        sources.require_files()
        job = self.submit_raw({"name": sources.paths[0].resolve().stem, "identify": statements})
        job.send(sources)
        job.result()
        return job

    def inspect(self, paths: Paths, **statements: Any) -> dict[str, Any]:
        """What the files hold, what `identify` takes them for, and what it would ask."""
        job = self.identify(paths, look_only=True, **statements)
        survey: dict[str, Any] = json.loads(job.export("survey"))
        job.delete()
        return survey

    def job(self, job_id: str) -> Job:
        """One that exists, as from `matident submit --push`."""
        return self._jobs.setdefault(job_id, Job(self._connection, job_id))

    def jobs(self) -> Iterator[Status]:
        """Those that the user may read, newest first."""
        request = service_pb2.ListJobsRequest()
        while True:
            page = self._connection.call("ListJobs", request, service_pb2.ListJobsResponse)
            yield from page.jobs
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token
