"""Kills the daemon, its workers and a client at random moments: kills.py BIN_FOLDER ROUNDS [SEED]

No acknowledged chunk may be lost, each job must end once, and its values must be those of an undisturbed run.
Each round also follows a log that is rotated while its client is paused, ended and killed.
"""

import json
import os
import random
import signal
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from running_log import play_log
from stressed_lab import Lab, require

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
# The example, its method, the table that a client pushes, and a pace at which that takes half a second.
JOBS = [("confined-compression", "least_squares", "sensors", 2),
        ("mass-spring-damper", "recursive", "test", 20),
        ("confined-compression", "adjoint", "sensors", 2), ("confined-compression", "integral", "sensors", 2),
        ("viscoplastic-bar", "mcre", "record", 0.004)]


def play(lab: Lab, chance: random.Random, kind: tuple[str, str, str, float], kills: Counter[str]) -> str:
    example, method, table, pace = kind
    job = lab.ask("submit", EXAMPLES / example / "job.yaml", "--method", method, "--push", table).strip()
    push = ("push", job, table, "--data-dir", str(EXAMPLES / example), "--replay", str(pace))
    pusher = lab.client(*push)
    for _ in range(4):
        time.sleep(chance.uniform(0, 0.5))
        before = lab.status(job)
        victim = chance.choice(["daemon", "client" if pusher.poll() is None else "worker", "worker"])
        if victim == "daemon":
            lab.restart()
        elif victim == "client":
            pusher.send_signal(chance.choice([signal.SIGKILL, signal.SIGTERM]))
            pusher.wait()
        handles = lab.workers() if victim == "worker" else []
        for handle in handles:
            try:
                signal.pidfd_send_signal(handle, signal.SIGKILL)
            except ProcessLookupError:
                pass
            os.close(handle)
        kills[victim] += victim != "worker" or len(handles) > 0
        after = lab.status(job)
        for was, now in zip(before["streams"], after["streams"]):
            require(now["synced_chunks"] >= was["synced_chunks"] and now["sealed"] >= was["sealed"],
                    f"{job} has lost acknowledged data: {was} became {now}")
        require("end_time" not in before or before == after, f"{job} has changed after its end")
        if pusher.poll() not in (None, 0):
            pusher = lab.client(*push)
    while pusher.wait() != 0 and not all(stream["sealed"] for stream in lab.status(job)["streams"]):
        kills["failed pushes"] += 1
        require(kills["failed pushes"] < 100, "a push keeps failing")
        pusher = lab.client(*push)
    return job


def main(programs: Path, rounds: int, seed: int) -> None:
    chance = random.Random(seed)
    kills: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        lab = Lab(programs, Path(folder))
        try:
            calm = [json.loads(lab.ask("run", EXAMPLES / example / "job.yaml", "--method", method, "--json"))
                    for example, method, _, _ in JOBS]
            for number in range(rounds):
                job = play(lab, chance, JOBS[number % len(JOBS)], kills)
                found, expected = json.loads(lab.ask("wait", job, "--json")), calm[number % len(JOBS)]
                for field in ("parameters", "channels"):
                    require(found[field] == expected[field], f"the {field} of {job} differ in round {number}")
                play_log(lab, chance, kills)
                log = (lab.folder / "log").read_text()
                require(log.count(f"job {job}: converged") <= 1, f"{job} has ended twice")
            print(f"{rounds} rounds held. Counts: {dict(kills)}. "
                  f"{log.count('from its checkpoint')} attempts went on from a checkpoint.")
        except BaseException:
            print(*(lab.folder / "log").read_text().splitlines()[-20:], sep="\n")
            raise
        finally:
            lab.daemon.kill()
            lab.daemon.wait()


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), int(sys.argv[2]), int(sys.argv[3]) if len(sys.argv) > 3 else 1)
