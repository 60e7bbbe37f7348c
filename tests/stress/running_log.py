"""A logger writes and rotates its file while the client that follows it is disturbed."""

import json
import math
import random
import re
import shutil
import signal
import tempfile
import time
from collections import Counter
from pathlib import Path

from stressed_lab import Lab, require

HEADER = "time,force,strain\n"
JOB = """
method: recursive
model: {point: {test: uniaxial, area: 10}, material: isotropic_elastic}
parameters: {E: {start: 1500}, nu: 0.3}
experiments: {data: {m: m.csv}, load: {force: m.force}, measure: {strain: m.strain}}
"""


class Logger:
    """Its rows are one second apart, so their times count them."""

    def __init__(self, path: Path, chance: random.Random) -> None:
        self.path, self.chance = path, chance
        self.rows = self.rotations = 0
        self.erased: set[int] = set()
        self.first_in_file = 0
        path.write_text(HEADER)

    def write(self, seconds: float) -> None:
        for _ in range(math.ceil(seconds / 0.01)):
            force = 100 * math.sin(self.rows / 30)**2
            line = f"{self.rows},{force:.4f},{force / 2e4 + self.chance.gauss(0, 1e-5):.7f}\n"
            cut = self.chance.randrange(len(line))
            for part in (line[:cut], line[cut:]):
                with open(self.path, "a") as file:
                    file.write(part)
                time.sleep(0.005)
            self.rows += 1

    def rotate(self, way: str) -> None:
        self.rotations += 1
        older = self.path.with_name(f"{self.path.name}-{self.rotations:04}")
        if way == "rename":
            self.path.rename(older)
        elif way == "copytruncate":
            shutil.copy(self.path, older)
        else:
            self.erased.update(range(self.first_in_file, self.rows))
        if way == "replace":
            self.path.unlink()
        self.first_in_file = self.rows
        # A client that starts anew needs a header in some file.
        self.path.write_text("" if way == "copytruncate" else HEADER)


def check_rows(lab: Lab, job: str, logger: Logger, counts: Counter[str]) -> None:
    result = json.loads(lab.ask("wait", job, "--json"))
    lab.ask("download", job, "--output", logger.path.parent / "back")
    lines = (logger.path.parent / "back/m.csv").read_text().splitlines()
    column = [name.split()[0] for name in lines[0].split(",")].index("time")
    arrived = Counter(round(float(line.split(",")[column])) for line in lines[1:])
    require(max(arrived.values()) == 1, f"{job} has a row twice")
    require(result["channels"][0]["used"] + result["channels"][0]["set_aside"] == len(arrived),
            f"{job} has not used all of its rows")
    notes = " ".join(note["message"] for note in result["data_notes"] if note["kind"] == "lost")
    reported = {row for after, before in re.findall(r"missing between the times (\d+) and (\d+)", notes)
                for row in range(int(after) + 1, int(before))}
    missing = set(range(logger.rows)) - set(arrived)
    require(missing <= logger.erased, f"{job} lacks rows that are in a file: {missing - logger.erased}")
    require(missing <= reported, f"{job} has lost rows in silence: {missing - reported}")
    counts.update({"rows written": logger.rows, "rows erased unread and reported": len(missing)})


def play_log(lab: Lab, chance: random.Random, counts: Counter[str]) -> None:
    folder = Path(tempfile.mkdtemp(dir=lab.folder))
    (folder / "job.yaml").write_text(JOB)
    job = lab.ask("submit", folder / "job.yaml", "--push", "m").strip()
    logger = Logger(folder / "m.csv", chance)
    push: tuple[str | Path, ...] = ("push", job, "m", logger.path, "--follow")
    client = lab.client(*push)

    def has_caught_up() -> bool:
        return bool(lab.status(job)["streams"][0].get("last_time") == logger.rows - 1)

    def catch_up() -> None:
        nonlocal client
        deadline = time.monotonic() + 60
        while not has_caught_up():
            require(time.monotonic() < deadline, f"{job} does not catch up")
            client = client if client.poll() is None else lab.client(*push)

    try:
        logger.write(0.1)
        catch_up()
        for _ in range(5):
            blow = chance.choice(["pause", "SIGTERM", "SIGKILL", "daemon", "nothing"])
            way = chance.choice(["rename", "copytruncate", "truncate", "replace"])
            counts.update([blow, way])
            if blow == "daemon":
                lab.restart()
            elif blow != "nothing":
                client.send_signal(signal.SIGSTOP if blow == "pause" else signal.Signals[blow])
            logger.write(chance.uniform(0, 0.1))
            logger.rotate(way)
            logger.write(chance.uniform(0, 0.1))
            client.send_signal(signal.SIGCONT)
            if blow.startswith("SIG"):
                client.wait()
            client = client if client.poll() is None else lab.client(*push)
            logger.write(chance.uniform(0, 0.2))
        catch_up()
        require(not lab.status(job)["streams"][0]["sealed"], f"{job} was sealed, but not by its user")
    finally:
        client.kill()
        client.wait()
    lab.ask("seal", job)
    check_rows(lab, job, logger, counts)
