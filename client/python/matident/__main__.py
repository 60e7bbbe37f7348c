"""python -m matident send FOLDER"""

import argparse
import io
import logging
import signal
import sys
import threading
from pathlib import Path
from typing import Any

from matident.client import Client
from matident.display import result_text
from matident.errors import Error, InputError
from matident.folder import Sources
from matident.job import Job, describe

_SIZES = ("thickness", "area", "gauge_length", "margin", "pixel_size", "spring_constant")
_CONVERGED, _FAILED, _BAD_INPUT, _NOT_CONVERGED, _INTERRUPTED = 0, 1, 2, 3, 130


def _pair(text: str) -> tuple[str, str]:
    name, sign, value = text.partition("=")
    if not sign:
        raise argparse.ArgumentTypeError(f"{text!r} has no '='.")
    return name, value


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m matident")
    send = parser.add_subparsers(dest="command", required=True).add_parser(
        "send", help="sends a test's files as they are, and prints the result",
        description="Sends a test's files as they are. Without a job file, the law is found from the data.")
    add = send.add_argument
    add("paths", nargs="+", type=Path, metavar="PATH", help="a folder, or files")
    add("--job", type=Path, metavar="FILE", help="the job file; by default the folder's job.yaml, if any")
    add("--set", action="append", default=[], metavar="PATH=VALUE", help="changes the job")
    add("--follow", action="store_true", help="goes on as the files grow, until Ctrl-C")
    add("--idle", type=float, metavar="SECONDS", help="ends following after so long without new data")
    add("--resume", metavar="ID", help="takes up the upload to this job")
    add("--exclude", action="append", default=[], metavar="PATTERN", help="names that are not sent")
    add("--export", action="append", default=[], type=_pair, metavar="FORMAT=FILE",
        help="saves a card, as in abaqus=steel.inp")
    add("--report", metavar="FILE", help="saves the report as HTML")
    add("--json", action="store_true", help="prints the result as JSON")
    add("--server", metavar="ADDRESS")
    add("--profile", metavar="FILE")
    add = send.add_argument_group("without a job file, as for 'matident identify'").add_argument
    for size in _SIZES:
        add("--" + size.replace("_", "-"), type=float)
    add("--unit", dest="units", action="append", type=_pair, metavar="COLUMN=UNIT")
    add("--column", dest="columns", action="append", type=_pair, metavar="ROLE=COLUMN")
    add("--material", dest="materials", action="append", metavar="LAW")
    add("--tool", metavar="SHAPE:SIZE")
    add("--family")
    add("--test")
    return parser


def _statements(arguments: argparse.Namespace) -> dict[str, Any]:
    given = {key: getattr(arguments, key) for key in (*_SIZES, "materials", "tool", "family", "test")}
    given.update({key: dict(pairs) for key in ("units", "columns") if (pairs := getattr(arguments, key))})
    return {key: value for key, value in given.items() if value is not None}


def _create(client: Client, arguments: argparse.Namespace) -> Job:
    statements, file = _statements(arguments), arguments.job
    if arguments.resume:
        if statements or file or arguments.set:
            raise InputError("--resume goes on with a job as it is. Leave out the flags that change it.")
        return client.job(arguments.resume)
    if file and statements:
        raise InputError(f"with --job, the job file says what the {min(statements).replace('_', ' ')} is.")
    if not file and not statements and (arguments.paths[0] / "job.yaml").is_file():
        file = arguments.paths[0] / "job.yaml"
    job = file or {"name": arguments.paths[0].resolve().stem, "identify": statements}
    return client.submit_raw(job, settings=arguments.set, previews=arguments.follow and bool(file))


def _stop_on_interrupt() -> threading.Event:
    """A second Ctrl-C ends the program."""
    stop = threading.Event()

    def on_interrupt(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        stop.set()

    signal.signal(signal.SIGINT, on_interrupt)
    return stop


def _send(arguments: argparse.Namespace) -> int:
    if arguments.idle is not None and not arguments.follow:
        raise InputError("--idle needs --follow.")
    sources = Sources(arguments.paths, arguments.exclude)
    sources.require_files(arguments.follow)
    with Client(arguments.server, profile=arguments.profile) as client:
        job = _create(client, arguments)
        stop = _stop_on_interrupt() if arguments.follow else None
        print(f"Job {job.id}. If this is cut off, run it again with --resume {job.id}", file=sys.stderr)
        if arguments.follow:
            job.on_update(lambda status: print(describe(status), file=sys.stderr))
        job.send(sources, follow=arguments.follow, idle=arguments.idle, stop=stop)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        result = job.result()
        if arguments.json:
            sys.stdout.buffer.write(job.export("json").encode())
        else:
            print(*job.guesses(), result_text(result), sep="\n")
        if arguments.report:
            job.export("report", arguments.report)
        for kind, path in arguments.export:
            job.export(kind, path)
        return _CONVERGED if result.converged else _NOT_CONVERGED


def main() -> int:
    logging.basicConfig(format="matident: %(message)s")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # An old console lacks some characters of units.
    try:
        return _send(_parser().parse_args())
    except (Error, OSError) as error:
        print(f"matident: {error}", file=sys.stderr)
        return _BAD_INPUT if isinstance(error, InputError) else _FAILED
    except KeyboardInterrupt:
        return _INTERRUPTED


if __name__ == "__main__":
    sys.exit(main())
