"""Raw files from the installed Python client. The command line gives the right answers."""

import builtins
import hashlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import unittest
from pathlib import Path
from unittest import mock

import matident
from lab import EXAMPLES, ROOT, LabTest, eventually
from matident.connection import Connection

PLATE, CART = EXAMPLES / "creep-plate", EXAMPLES / "mass-spring-damper"
FORMATS = ROOT.parent / "shared/formats"


def values(result):
    if isinstance(result, dict):
        return [(p["name"], p["value"], p["std_dev"]) for p in result["parameters"]]
    return [(p.name, p.value, p.std_dev) for p in result.parameters]


def write_rubber(folder):
    """Two tests of a Mooney-Rivlin rubber, with a rounding error for noise."""
    folder.mkdir()
    laws = {"uniaxial": lambda s: 2 * (s - s**-2) * (0.3 + 0.1 / s),
            "equibiaxial": lambda s: 2 * (s - s**-5) * (0.3 + 0.1 * s * s)}
    for name, law in laws.items():
        rows = "".join(f"{k / 20},{law(1 + k / 20):.2f}\n" for k in range(40))
        (folder / f"{name}.csv").write_text("strain [-],stress [MPa]\n" + rows)
    return folder


class RawTest(LabTest):
    def setUp(self):
        super().setUp()
        self.start_daemon()
        self.client = self.enterContext(matident.Client())
        self.test = self.folder / "test"

    def send(self, *arguments):
        process = subprocess.Popen([sys.executable, "-m", "matident", "send", *map(str, arguments)],
                                   stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        self.enterContext(process)
        self.addCleanup(process.kill)
        return process

    def job_of(self, process):
        return self.client.job(re.findall(r"--resume (\w+)", process.stderr.readline())[0])

    def stored(self, job):
        return job.status().streams[0].synced_bytes

    def assert_originals(self, job, folder):
        self.ask("download", job.id, "--output", self.folder / "back")
        for path in filter(Path.is_file, folder.rglob("*")):
            returned = self.folder / "back/files" / path.relative_to(folder)
            self.assertEqual(returned.read_bytes(), path.read_bytes())


class Whole(RawTest):
    @unittest.skipUnless(FORMATS.is_dir(), "../shared is absent")
    def test_each_format_gives_what_inspect_gives(self):
        paths = [path for path in sorted(FORMATS.iterdir()) if path.name != "README.md"]
        self.assertGreater(len(paths), 20)
        for path in paths:
            with self.subTest(path.name):
                (file,) = self.client.inspect(path)["files"]
                expected = self.ask("inspect", path, "--json").replace(f"{FORMATS}/", "")
                self.assertEqual(file["table"], json.loads(expected))

    def test_a_job_file_gives_the_result_of_run_and_its_files_come_back(self):
        job = self.client.submit_raw(CART / "job.yaml")
        job.send(CART)
        expected = values(self.ask_json("run", CART / "job.yaml"))
        self.assertEqual(values(job.result()), expected)
        self.assert_originals(job, CART)
        self.assertEqual(values(self.ask_json("run", self.folder / "back/job.yaml")), expected)
        self.assertIn(hashlib.sha256((CART / "data.csv").read_bytes()).hexdigest(), job.export("report"))
        flags = ("--method", "integral")
        expected = values(self.ask_json("run", CART / "job.yaml", *flags))
        self.assertEqual(values(job.refit({"method": "integral"}).result()), expected)
        self.assertEqual(values(self.ask_json("refit", job.id, *flags)), expected)

    def test_identify_gives_the_law_and_the_card_of_the_command_line(self):
        write_rubber(self.test)
        job = self.client.identify(self.test, family="rubber")
        card = self.folder / "card.inp"
        expected = self.ask_json("identify", self.test, "--family", "rubber", "--export", f"abaqus={card}")
        self.assertEqual(job.result().law, "mooney_rivlin")
        self.assertEqual(values(job.result()), values(expected))
        self.assertEqual([row["law"] for row in job.ranking()], [row["law"] for row in expected["ranking"]])
        self.assertIn("uniaxial.csv", " ".join(job.guesses()))
        self.assertEqual(job.export("abaqus").split("*MATERIAL")[1], card.read_text().split("*MATERIAL")[1])
        job.export("job", self.test / "found.yaml")
        self.assertEqual(values(self.ask_json("run", self.test / "found.yaml")), values(expected))

    def test_the_command_prints_the_result_and_saves_a_card(self):
        card, report = self.folder / "card.inp", self.folder / "report.html"
        process = self.send(write_rubber(self.test), "--material", "neo_hooke", "--export", f"abaqus={card}",
                            "--report", report)
        self.assertRegex(process.communicate()[0], r"neo_hooke\): (rough|wrong)(.|\n)*std. dev.")
        self.assertEqual(process.returncode, 0)
        self.assertIn("*HYPERELASTIC", card.read_text())
        self.assertIn("<html", report.read_text())

    def test_a_notebook_gets_a_table_in_which_text_stays_text(self):
        job = self.client.submit_raw(CART / "job.yaml", settings={"name": "<b>cart"})
        self.assertIn("waiting", job._repr_html_())
        job.send(CART)
        table = job.result()._repr_html_()
        self.assertEqual(job._repr_html_(), table)
        self.assertRegex(table, r"&lt;b&gt;cart.*<td>k</td><td>\d")

    def test_a_file_that_cannot_be_read_has_the_message_of_the_command_line(self):
        write_rubber(self.test)
        (self.test / "empty.csv").write_text("")
        broken = self.client.inspect(self.test)["files"][0]
        self.assertEqual(broken["path"], "empty.csv")
        self.assertIn(broken["error"], self.run_client("inspect", self.test / "empty.csv").stderr)

    def test_a_job_reaches_only_the_files_that_were_sent(self):
        for path in (CART / "data.csv", "../data.csv", "C:/data.csv"):
            with self.subTest(path), self.assertRaisesRegex(matident.InputError, "cannot name a file"):
                self.client.submit_raw(CART / "job.yaml", settings={"experiments[0].data.test": str(path)})
        shutil.copytree(PLATE, self.test)
        for name, text, message in [("plate.geo", "Point(1) = {0, 0, 0};", "geometry"),
                                    ("plate.inp", f"*INCLUDE, INPUT={CART / 'data.csv'}",
                                     "not among|outside")]:
            (self.test / name).write_text(text + "\n")
            job = self.client.submit_raw(PLATE / "job.yaml", settings={"model.solid.mesh": name})
            job.send(self.test)
            with self.subTest(name), self.assertRaisesRegex(matident.InputError, message):
                job.result()

    def test_a_broken_upload_goes_on_where_it_stands(self):
        shutil.copytree(CART, self.test)
        (self.test / "large.bin").write_bytes(os.urandom(5 << 20))
        job, upload, counts = self.client.submit_raw(CART / "job.yaml"), Connection.upload, []

        def cut_off(connection, requests):
            requests = list(requests)
            counts.append(len(requests))
            stream = upload(connection, requests[:3])
            if len(requests) > 3:
                raise matident.Unreachable("the cable was pulled.")
            return stream

        with mock.patch.object(Connection, "upload", cut_off), self.assertLogs("matident"):
            job.send(self.test)
        self.assertEqual(counts, list(range(counts[0], 0, -3)))
        self.assert_originals(job, self.test)

    def test_a_file_that_its_writer_locks_is_sent_once_it_is_free(self):
        job, real_open, refusals = self.client.submit_raw(CART / "job.yaml"), open, []

        def as_on_windows(path, *arguments):
            if Path(path).name == "data.csv" and len(refusals) < 3:
                refusals.append(path)
                raise PermissionError(13, "The file is being used by another process")
            return real_open(path, *arguments)

        with mock.patch.object(builtins, "open", as_on_windows):
            job.send(CART)
        self.assertEqual(len(refusals), 3)
        self.assertEqual(values(job.result()), values(self.ask_json("run", CART / "job.yaml")))


class Followed(RawTest):
    def write_plate(self, first, last):
        """The tenths of the test from `first` to `last`. The machine's file ends within a row."""
        record, frames = (PLATE / "machine.csv").read_bytes(), sorted(PLATE.glob("dic/frame_*.csv"))
        (self.test / "dic").mkdir(parents=True, exist_ok=True)
        if first == 0:
            shutil.copy(PLATE / "mesh.msh", self.test)
        with open(self.test / "machine.csv", "ab") as file:
            file.write(record[len(record) * first // 10:len(record) * last // 10])
        for frame in frames[4 * first:4 * last]:
            shutil.copy(frame, self.test / "dic")
        times = (PLATE / "dic/times.csv").read_text().splitlines(keepends=True)
        (self.test / "dic/times.csv").write_text("".join(times[:1 + 4 * last]))

    def follow_plate_through_a_crash(self, method):
        self.write_plate(0, 3)
        process = self.send(self.test, "--job", PLATE / "job.yaml", "--set", f"method={method}", "--follow",
                            "--json")
        job = self.job_of(process)
        eventually(lambda: job.status().parameters, "an estimate while the test runs")
        self.kill_daemon()
        self.write_plate(3, 7)
        self.start_daemon()
        self.write_plate(7, 10)
        process.send_signal(signal.SIGINT)
        printed, errors = process.communicate()
        self.assertEqual(process.returncode, 0, errors)
        self.assertEqual(values(json.loads(printed)),
                         values(self.ask_json("run", PLATE / "job.yaml", "--method", method)))
        self.assert_originals(job, self.test)

    def test_least_squares_outlasts_the_daemon(self):
        self.follow_plate_through_a_crash("least_squares")

    def test_the_filter_outlasts_the_daemon(self):
        self.follow_plate_through_a_crash("recursive")

    def test_the_spool_keeps_a_file_that_is_gone_when_the_next_client_comes(self):
        shutil.copytree(CART, self.test)
        process = self.send(self.test, "--follow")
        job = self.job_of(process)
        spool = self.folder / "matident-python-spool"
        eventually(lambda: list(spool.glob("*")), "the first files")
        self.kill_daemon()
        (self.test / "passing.txt").write_text("a passing note")
        eventually(lambda: any(b"a passing note" in path.read_bytes() for path in spool.iterdir()),
                   "spooling")
        process.kill()
        process.wait()
        (self.test / "passing.txt").unlink()
        self.start_daemon()
        process = self.send(self.test, "--resume", job.id)
        errors = process.communicate()[1]
        self.assertEqual(process.returncode, 0, errors)
        self.assert_originals(job, self.test)
        self.assertEqual((self.folder / "back/files/passing.txt").read_text(), "a passing note")
        self.assertEqual(list(spool.iterdir()), [])

    def test_a_head_that_is_filled_in_at_the_end_and_a_file_that_is_written_anew_arrive(self):
        shutil.copytree(CART, self.test)
        (self.test / "log.bin").write_bytes(b"count 0" + bytes(100000))
        (self.test / "note.txt").write_text("a first, longer draft")
        job, stop = self.client.submit_raw(CART / "job.yaml"), threading.Event()
        sender = threading.Thread(target=job.send, args=[self.test], kwargs={"follow": True, "stop": stop})
        sender.start()
        self.addCleanup(stop.set)
        eventually(lambda: self.stored(job) > 100000, "the first files")
        with open(self.test / "log.bin", "r+b") as file:
            file.write(b"count 9")
        (self.test / "note.txt").write_text("final")
        stop.set()
        sender.join()
        self.assert_originals(job, self.test)


if __name__ == "__main__":
    unittest.main()
