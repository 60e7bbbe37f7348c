"""A raw upload of 2 GB against a synced write of it, and a table of a million rows on the page."""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from harness import MATIDENT, ROOT, Verdicts, median_time, timed

subprocess.run([ROOT / "tests/python/install.sh", ROOT / "build/python"], check=True,
               stdout=subprocess.DEVNULL)
sys.path += [str(ROOT / "build/python/wheel"), str(ROOT / "tests/python")]

import matident  # noqa: E402
from browser import BrowserTest  # noqa: E402

# It waits for its first piece of data, so no worker competes with the upload.
JOB = ROOT / "examples/mass-spring-damper/job.yaml"
verdicts = Verdicts()


def compare_uploads(lab: BrowserTest, port: str, folder: Path) -> None:
    path, block = folder / "large.bin", os.urandom(1 << 20)
    with path.open("wb") as file:
        file.writelines([block] * 2000)
    os.sync()
    plain, _ = timed(["dd", f"if={path}", f"of={folder / 'copy'}", "bs=1M", "conv=fsync"])
    (folder / "copy").unlink()
    with matident.Client() as client:
        job, started = client.submit_raw(JOB), time.perf_counter()
        job.send(path)
        by_grpc = time.perf_counter() - started
        job.cancel()
        job.delete()
        job = client.submit_raw(JOB)
        by_http, _ = timed(["curl", "--silent", "--fail", "--noproxy", "*", "--upload-file", path,
                            f"http://127.0.0.1:{port}/api/jobs/{job.id}/files?path=large.bin"])
    print(f"a synced write {plain:.1f} s, gRPC {by_grpc:.1f} s, HTTP {by_http:.1f} s")
    verdicts.at_least("gRPC, over the speed of a synced write", plain / by_grpc, 0.5)
    verdicts.at_least("HTTP, over the speed of a synced write", plain / by_http, 0.5)
    peak = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{lab.daemon.pid}/status").read_text())[0]
    verdicts.at_most("the daemon's peak memory in MB", int(peak) * 1024 / 1e6, 200)


def compare_drawing(lab: BrowserTest, port: str, folder: Path) -> None:
    path, strain = folder / "tension.csv", np.linspace(0, 0.1, 1000000)
    stress = np.minimum(2e5 * strain, 300 + 900 * strain) + np.random.default_rng(0).normal(size=strain.size)
    np.savetxt(path, np.column_stack([1000 * strain, strain, stress]), fmt="%.7f", delimiter=",", comments="",
               header="time [s],strain [-],stress [MPa]")
    inspected, _ = median_time([MATIDENT, "inspect", path], 3)
    lab.browser.get(f"http://127.0.0.1:{port}/")
    lab.browser.implicitly_wait(60)
    chooser = lab.browser.find_element("css selector", "input[type=file]")
    started = time.perf_counter()
    chooser.send_keys(str(path))
    lab.browser.find_element("css selector", "canvas")
    drawn = time.perf_counter() - started
    print(f"inspect {inspected:.2f} s, from the drop to the curve {drawn:.2f} s")
    verdicts.at_most("seconds until the curve is drawn", drawn, 3 * inspected + 1)


for compare in (compare_uploads, compare_drawing):
    test = BrowserTest()
    test.setUpClass()
    test.setUp()
    try:
        test.start_daemon("--http", "127.0.0.1:0")
        compare(test, test.logged(r"on port (\d+)"), Path(test.enterContext(tempfile.TemporaryDirectory())))
    finally:
        test.doCleanups()
        test.doClassCleanups()
verdicts.exit()
