"""Submits jobs to a matident daemon, streams a test to it, and watches the estimates."""

from matident.client import Client
from matident.errors import Error, InputError, JobFailed, Refused, Unreachable
from matident.feeds import Frames, Table
from matident.folder import Sources
from matident.job import Job, Status, describe
from matident.spec import make_spec
from matident.v1.result_pb2 import Result

__all__ = ["Client", "Error", "Frames", "InputError", "Job", "JobFailed", "Refused", "Result",
           "Sources", "Status", "Table", "Unreachable", "describe", "make_spec"]
