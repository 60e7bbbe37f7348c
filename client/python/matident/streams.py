"""What a job says about its streams."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from google.protobuf.message import Message

from matident.errors import InputError, suggest
from matident.spec import is_repeated
from matident.v1 import job_pb2

_PREPARATION = {"zero", "window", "thin", "reference", "quality", "compute"}


@dataclass(frozen=True)
class Data:
    """One entry of an experiment's `data`."""

    stream: str
    key: str
    experiment: job_pb2.Experiment

    @property
    def source(self) -> job_pb2.DataSource:
        source: job_pb2.DataSource = self.experiment.data[self.key]
        return source

    def require_unprepared(self) -> None:
        """The command line applies these keys as it reads files. Pushed values would silently miss them."""
        keys = {field.name for field, _ in self.source.ListFields()} & _PREPARATION
        if self.source.positions == job_pb2.POSITIONS_DEFORMED:
            keys.add("positions")
        if keys:
            raise InputError(f"{self.stream}: the key {min(keys)!r} prepares files, and does not act on what "
                             "is pushed. Remove it, and push the values as they are to be fitted.")

    def named_columns(self) -> list[str]:
        """Those that the loads and measures refer to."""
        references = (reference.partition(".") for reference in _references(self.experiment))
        return [column for key, _, column in references if key == self.key and column]


def _references(message: Any) -> Iterator[str]:
    if isinstance(message, job_pb2.Signal):
        yield message.column
    for field, value in message.ListFields():
        for item in value if is_repeated(field) else [value]:
            if isinstance(item, Message):
                yield from _references(item)


def _experiments(spec: job_pb2.JobSpec) -> Iterator[tuple[str, job_pb2.Experiment]]:
    return ((experiment.name or str(e), experiment) for e, experiment in enumerate(spec.experiments, 1))


def find_data(spec: job_pb2.JobSpec, name: str) -> Data:
    """`name` may leave out the experiment where only one has such data."""
    entries = [Data(f"{prefix}/{key}", key, experiment)
               for prefix, experiment in _experiments(spec) for key in sorted(experiment.data)]
    found = [data for data in entries if name in (data.stream, data.key)]
    if len(found) != 1:
        names = [data.key if len(spec.experiments) == 1 else data.stream for data in entries]
        raise InputError(f"{name!r} is not the name of one of the job's data. {suggest(name, names)}")
    return found[0]


def mesh_paths(spec: job_pb2.JobSpec) -> dict[str, str]:
    """By their streams, along with any UMAT."""
    paths = {}
    for prefix, experiment in _experiments(spec):
        if experiment.specimen.mesh:
            paths[f"{prefix}/mesh"] = experiment.specimen.mesh
        elif experiment.specimen.WhichOneof("shape") is None:
            paths["mesh"] = spec.model.solid.mesh or spec.model.mixture.mesh
    paths["umat"] = spec.model.material.umat
    return {stream: path for stream, path in paths.items() if path}
