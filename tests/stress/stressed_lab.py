"""A daemon and its clients, for the scripts that disturb them."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any


def require(holds: bool, fault: str) -> None:
    if not holds:
        raise AssertionError(fault)


class Lab:
    def __init__(self, programs: Path, folder: Path) -> None:
        self.programs, self.folder = programs, folder
        self.environment = os.environ | {"MATIDENT_SERVER": f"unix:{folder}/socket", "MATIDENT_PROFILE": "",
                                         "XDG_STATE_HOME": str(folder), "XDG_CONFIG_HOME": str(folder)}
        self.daemon = self.start()

    def start(self) -> "subprocess.Popen[bytes]":
        with open(self.folder / "log", "a") as log:
            daemon = subprocess.Popen([self.programs / "matidentd", "--listen", f"unix:{self.folder}/socket",
                                       "--state-dir", self.folder / "state", "--max-crashes", "5"],
                                      stderr=log)
        while self.client("list", "--limit", "1").wait() != 0:
            require(daemon.poll() is None, "the daemon did not start again")
        return daemon

    def client(self, *arguments: str | Path) -> "subprocess.Popen[bytes]":
        return subprocess.Popen([self.programs / "matident", *arguments], env=self.environment,
                                stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    def ask(self, *arguments: str | Path) -> str:
        return subprocess.run([self.programs / "matident", *arguments], env=self.environment, check=True,
                              capture_output=True, text=True, timeout=300).stdout

    def status(self, job: str) -> dict[str, Any]:
        status: dict[str, Any] = json.loads(self.ask("status", job, "--json"))
        return status

    def workers(self) -> list[int]:
        """Handles, which unlike process ids cannot come to mean another process."""
        handles = []
        for children in Path(f"/proc/{self.daemon.pid}/task").glob("*/children"):
            try:
                handles += [os.pidfd_open(int(child)) for child in children.read_text().split()]
            except OSError:
                continue  # It has just ended.
        return handles

    def restart(self) -> None:
        self.daemon.kill()
        self.daemon.wait()
        self.daemon = self.start()
