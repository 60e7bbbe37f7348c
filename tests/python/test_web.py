"""The report and the daemon's page, in a browser."""

import base64
import hashlib
import http.client
import json
import re
import socket
import subprocess
import unittest
import urllib.request

from pathlib import Path

from browser import BrowserTest
from lab import EXAMPLES, PROGRAMS, eventually

CART = EXAMPLES / "mass-spring-damper"
HOSTILE = "<script>document.title='taken'</script><img src=x onerror=alert(1)><!-- @DATA@"
RENAMED = ("--set", f"name={json.dumps(HOSTILE)}")


class Report(BrowserTest):
    def show(self, job: Path, *flags: str, status: int = 0) -> str:
        """Runs a job without a daemon and opens its report. Returns what was printed."""
        run = self.run_client("run", job, "--report", self.folder / "report.html", *flags)
        self.assertEqual(run.returncode, status, run.stderr)
        self.browser.get((self.folder / "report.html").as_uri())
        return run.stdout

    def test_least_squares_on_frames(self) -> None:
        printed = self.show(EXAMPLES / "creep-plate/job.yaml", "--set", "solver.time_tolerance=0.05")
        self.assertEqual(self.text("h2").split("\n")[0], "Parameters")
        value, deviation = re.findall(r"E_inf +(\S+) +± +(\S+)", printed)[0]
        self.assertIn(f"E_inf\t{value}\t± {deviation}\tMPa", self.text("table"))
        self.assert_drawn("Map of measured dic.ux [mm]", "Map of fitted dic.uy [mm]",
                          "Map of residual of dic.ux [mm]", "rms of dic.ux [mm] against time [s]",
                          "tau1 [s] against iteration")
        self.assertIn("Correlations", self.text("h2"))
        picture = "return document.querySelector('.frames + div canvas').toDataURL()"
        before = self.browser.execute_script(picture)
        self.browser.find_element("css selector", ".frames input").send_keys("\ue011")  # The key Home.
        self.assertIn("Frame at 1.33 s", self.text(".frames"))
        self.assertNotEqual(self.browser.execute_script(picture), before)

        mesh = hashlib.sha256((EXAMPLES / "creep-plate/mesh.msh").read_bytes()).hexdigest()
        for fact in (mesh, "40 frames", "1,601 rows", "matident\t" + self.ask("--version")):
            self.assertIn(fact, self.text())
        self.assertEqual(self.browser.execute_script("return performance.getEntriesByType('resource')"), [])
        pages = len(re.findall(rb"/Type /Page\b", base64.b64decode(self.browser.print_page())))
        self.assertIn(pages, range(2, 5))

    def test_the_pictures_of_each_method(self) -> None:
        cases = [
            ("confined-compression/job.yaml", ("--method", "recursive"),
             ["K0 against time", "innovation [std. dev.] against time"]),
            ("soft-inclusion/job.yaml", ("--set", "parameters.E.field={nodes: [9, 4]}"),
             ["Map of E [MPa]", "Map of std. dev. of E [MPa]"]),
            ("graded-bar/job.yaml", ("--method", "least_squares", "--set", "parameters.E.field=5", "--set",
                                     "parameters.G=2500"), ["E [Pa] against x [m]"]),
            ("soft-inclusion/mcre.yaml", (),
             ["Map of error of the law [% of the stress]", "cost against E [MPa]",
              "Map of stress xx [MPa]"]),
            ("creep-plate/mcre.yaml", (), ["force on right [N] against time [s]"]),
            ("viscoplastic-bar/job.yaml", (),
             ["Map of error of the law [% of the stress]", "record.F0 [N] against time [s]"]),
            ("mass-spring-damper/job.yaml", (), ["test.position [m] against time [s]"]),
            ("flexible-manipulator/no-friction.yaml", (), ["residual of motor against motor_velocity"])]
        for job, flags, descriptions in cases:
            with self.subTest(job):
                self.show(EXAMPLES / job, *flags)
                self.assert_drawn(*descriptions)

    def test_the_pictures_of_rubber_and_of_sweeps(self) -> None:
        self.show(EXAMPLES / "prony-rubber/job.yaml")
        self.assert_drawn("nominal stress [MPa] against equibiaxial stretch",
                          "relaxation modulus G [MPa] against time [s]")
        self.show(EXAMPLES / "dma-sweeps/job.yaml")
        self.assert_drawn("dma.E' [MPa] against reduced frequency [Hz]", "log shift against temperature [°C]",
                          "modulus E [MPa] against frequency [Hz]")

    def test_identify_shows_its_candidates_and_its_mesh(self) -> None:
        for example, flags, picture in [
                ("filled-rubber", ["--area", "8", "--gauge-length", "25"], "residual of machine.force [N]"),
                ("creep-plate", ["--thickness", "3"], "y [mm] against x [mm]")]:
            run = self.run_client("identify", EXAMPLES / example, *flags, "--report", self.folder / "r.html")
            self.assertEqual(run.returncode, 0, run.stderr)
            self.browser.get((self.folder / "r.html").as_uri())
            self.assertIn("Candidates", self.text("h2"))
            self.assertIn(f'aria-label="{picture}', self.browser.page_source)

    def test_a_curve_is_drawn_against_its_load_and_a_name_stays_text(self) -> None:
        rows = [f"{s},{0.6 * (s - s**-2) + 0.002 * (-1)**k}" for k in range(20) for s in [1 + k / 10]]
        (self.folder / "c.csv").write_text("\n".join(["stretch,stress", *rows]))
        (self.folder / "job.yaml").write_text(json.dumps({
            "name": HOSTILE, "parameters": {"c10": {"start": 1}},
            "model": {"point": {"test": "uniaxial", "incompressible": True}, "material": "neo_hooke"},
            "experiments": [{"name": name, "data": {"c": "c.csv"}, "load": {"stretch": "c.stretch"},
                             "measure": {"nominal_stress": "c.stress"}} for name in ("<b>a", "<script>")]}))
        self.show(self.folder / "job.yaml")
        self.assert_drawn("c.stress [MPa] against stretch")
        self.assertEqual(self.text("h1"), HOSTILE)
        self.assertEqual(self.browser.title, HOSTILE + " · matident")
        self.assertIn("Experiment <b>a", self.text("h3"))
        self.assertEqual(self.browser.find_elements("css selector", "main img, main script"), [])

    def test_a_job_without_a_result_gets_what_there_is(self) -> None:
        self.show(CART / "job.yaml", "--set", "solver.max_iterations=1", status=3)
        self.assertIn("Not converged", self.text(".verdict.bad"))
        self.show(EXAMPLES / "confined-compression/job.yaml", "--set", "parameters.C.start=1e-6", status=2)
        self.assertRegex(self.text(".verdict.bad"), "has failed(.|\n)*parameters: ")

        self.start_daemon()
        sums = []
        for flags in (("--replay", "30"), ()):
            job = self.ask("submit", CART / "job.yaml", "--method", "recursive", "--push", "test")
            self.ask("push", job, "test", CART / "data.csv", "--keep-open", *flags)
            eventually(lambda: self.ask_json("status", job)["parameters"], "an estimate")
            self.ask("cancel", job)
            self.ask("report", job, "--output", self.folder / "report.html")
            self.browser.get((self.folder / "report.html").as_uri())
            self.assertRegex(self.text(), r"was cancelled(.|\n)*not final(.|\n)*\nk\t\d")
            sums.append(re.findall(r"1,001 rows, open\t([0-9a-f]{64})", self.text())[0])
        self.assertEqual(sums[0], sums[1], "the checksum depends on the chunks")
        changed = self.folder / "data.csv"
        changed.write_text((CART / "data.csv").read_text().replace("0.044569797", "0.044569798"))
        self.show(CART / "job.yaml", "--data-dir", str(self.folder))
        self.assertNotEqual(re.findall(r"1,001 rows\t([0-9a-f]{64})", self.text())[0], sums[0])


class Page(BrowserTest):
    def start_page(self) -> int:
        self.start_daemon("--http", "127.0.0.1:0")
        return int(self.logged(r"on port (\d+)"))

    def wait_for(self, pattern: str) -> None:
        eventually(lambda: re.search(pattern, self.text()), pattern)

    def test_idle_connections_hold_up_nobody(self) -> None:
        port = self.start_page()
        idle = [socket.create_connection(("127.0.0.1", port)) for _ in range(40)]
        for connection in idle:
            connection.sendall(b"GET ")
        with urllib.request.urlopen(f"http://127.0.0.1:{port}/") as page:
            self.assertEqual(page.status, 200)
        for connection in idle:
            with connection, self.assertRaises(BlockingIOError, msg="it was served only after a timeout"):
                connection.recv(1, socket.MSG_DONTWAIT)

    def test_live_values_change_until_the_report_takes_their_place(self) -> None:
        self.browser.get(f"http://127.0.0.1:{self.start_page()}/")
        self.wait_for("There are no jobs")
        job = self.ask("submit", CART / "job.yaml", "--method", "recursive", "--push", "test", *RENAMED)
        self.wait_for(re.escape(f"{job}\t{HOSTILE}\twaiting"))
        self.browser.find_element("link text", job).click()
        self.wait_for("waits for data from 1/test")
        lines, tables = (CART / "data.csv").read_text().splitlines(keepends=True), set()
        with subprocess.Popen([PROGRAMS / "matident", "push", job, "test", "-"], stdin=subprocess.PIPE,
                              text=True) as push:
            assert push.stdin is not None
            for part in range(3):
                print(*lines[300 * part:300 * (part + 1)], sep="", end="", file=push.stdin, flush=True)
                self.wait_for(rf"up to the time {3 * part + 2}\.")
                tables.add(self.text("table"))
            self.assertEqual(len(tables), 3)
            self.assert_drawn("k [N/m] against time [s]")
        self.wait_for("Estimates as the data came")
        self.assert_drawn("test.position [m] against time [s]")
        self.assertEqual(self.text("h1"), HOSTILE)
        self.assertEqual(self.browser.execute_script("return Object.keys(Chart.instances).length"),
                         len(self.browser.find_elements("css selector", "figure")))

    def test_a_user_sees_what_the_calls_allow(self) -> None:
        self.set_up_logins()
        address = f"https://127.0.0.1:{self.start_page()}/"
        ann, bob = self.add_user("ann"), self.add_user("bob")
        job = self.ask("submit", CART / "job.yaml", "--profile", ann)

        def log_in(token: str) -> None:
            self.wait_for("Paste the token")
            self.browser.find_element("css selector", "input").send_keys(token + "\n")

        self.browser.get(address)
        log_in("wrong")
        self.wait_for("unknown or revoked")
        log_in(re.findall(r"token: (\S+)", bob.read_text())[0])
        self.wait_for("There are no jobs")
        self.browser.get(f"{address}#{job}")
        self.wait_for("bob may not read")
        self.assertNotIn("mass-spring-damper", self.text())
        self.ask("share", job, "bob", "read", "--profile", ann)
        self.browser.refresh()
        self.wait_for("Correlations")
        self.browser.find_element("partial link text", "all jobs").click()
        self.wait_for(f"{job}\tmass-spring-damper\tconverged")
        credentials = self.ask_json("user", "list")["credentials"]
        self.ask("user", "revoke", next(one["id"] for one in credentials if one["user"] == "bob"))
        self.wait_for("Paste the token")
        self.assertNotIn(job, self.text())
        refusals = [re.sub(r".*status of (\d+).*", r"\1", line) for line in self.console()]
        self.assertEqual(refusals, ["401", "403", "401"])

    def test_an_open_daemon_answers_only_to_its_own_name(self) -> None:
        port = self.start_page()
        for name, status in [(f"localhost:{port}", 200), (f"elsewhere.invalid:{port}", 403)]:
            connection = http.client.HTTPConnection("127.0.0.1", port)
            self.addCleanup(connection.close)
            connection.request("GET", "/api/jobs", headers={"Host": name})
            self.assertEqual(connection.getresponse().status, status)


if __name__ == "__main__":
    unittest.main()
