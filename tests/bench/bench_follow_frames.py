"""The processor time of a client that follows a folder of frames, as they appear."""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

from harness import ENVIRONMENT, MATIDENT, ROOT, Verdicts, timed

FRAMES_PER_SECOND = 100


def cost_of_following(frames: int, folder: Path, server: list[str]) -> float:
    job = timed([MATIDENT, "submit", ROOT / "examples/creep-plate/job.yaml", "--push", "dic", "--push",
                 "machine", *server])[1].strip()
    folder.mkdir()
    client = subprocess.Popen([MATIDENT, "push", job, "dic", folder / "frame_*.csv", "--times",
                               folder / "times.csv", "--follow", "--idle", "1", *server], env=ENVIRONMENT)
    with open(folder / "times.csv", "w", buffering=1) as times:
        times.write("file,time\n")
        for frame in range(frames):
            (folder / f"frame_{frame}.csv").write_text("x,y,u,v\n5,5,0.1,0.1\n6,6,0.1,0.1\n7,5,0.1,0.1\n")
            times.write(f"frame_{frame}.csv,{frame}\n")
            time.sleep(1 / FRAMES_PER_SECOND)
    _, status, usage = os.wait4(client.pid, 0)
    streams = json.loads(timed([MATIDENT, "status", job, "--json", *server])[1])["streams"]
    if status != 0 or frames - 1 not in [stream.get("last_time") for stream in streams]:
        raise SystemExit("not all frames have arrived")
    return float(usage.ru_utime + usage.ru_stime)


verdicts = Verdicts()
with tempfile.TemporaryDirectory() as scratch:
    address = f"unix:{scratch}/socket"
    daemon = subprocess.Popen([f"{MATIDENT}d", "--listen", address, "--state-dir", f"{scratch}/state"],
                              stderr=subprocess.DEVNULL)
    try:
        time.sleep(1)
        few, many = (cost_of_following(count, Path(scratch, str(count)), ["--server", address])
                     for count in (200, 2000))
    finally:
        daemon.terminate()
        daemon.wait()
verdicts.at_most(f"2,000 frames ({many:.2f} s) over 200 ({few:.2f} s)", many / few, 12)
verdicts.exit()
