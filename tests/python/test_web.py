"""The report, and how the daemon's page shows jobs, in a browser."""

import base64
import hashlib
import http.client
import json
import re
import signal
import socket
import statistics
import subprocess
import unittest
import urllib.request

from collections.abc import Iterator
from pathlib import Path

from browser import BrowserTest
from lab import EXAMPLES, PROGRAMS, eventually
from page import PageTest
from selenium.webdriver.common.keys import Keys

CART = EXAMPLES / "mass-spring-damper"
HOSTILE = "<script>document.title='taken'</script><img src=x onerror=alert(1)><!-- @DATA@"
RUBBER = [(s, 0.6 * (s - s**-2) + 0.002 * (-1)**k) for k in range(20) for s in [1 + k / 10]]
RENAMED = ("--set", f"name={json.dumps(HOSTILE)}")


class Report(BrowserTest):
    def show(self, job: Path, *flags: str, status: int = 0) -> str:
        """Runs a job without a daemon and opens its report. Returns what was printed."""
        run = self.run_client("run", job, "--report", self.folder / "report.html", *flags)
        self.assertEqual(run.returncode, status, run.stderr)
        self.browser.get((self.folder / "report.html").as_uri())
        return run.stdout

    def rubber_job(self, name: str, experiments: list[str], table: str = "c.csv") -> Path:
        (self.folder / table).parent.mkdir(exist_ok=True)
        (self.folder / table).write_text("\n".join(["stretch,stress", *(f"{x},{y}" for x, y in RUBBER)]))
        (self.folder / "job.yaml").write_text(json.dumps({
            "name": name, "parameters": {"c10": {"start": 1}},
            "model": {"point": {"test": "uniaxial", "incompressible": True}, "material": "neo_hooke"},
            "experiments": [{"name": one, "data": {"c": table}, "load": {"stretch": "c.stretch"},
                             "measure": {"nominal_stress": "c.stress"}} for one in experiments]}))
        return self.folder / "job.yaml"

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
        eventually(lambda: "Frame at 1.33 s" in self.text(".frames"), "the first frame")
        self.assertNotEqual(self.browser.execute_script(picture), before)
        offered = int(self.browser.find_element("css selector", ".frames input").get_attribute("max")) + 1
        self.assertIn(f"The slider offers {offered} of the 40 frames", self.text())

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
                self.assertEqual("mean of the record over one time step" in self.text(".caption"),
                                 job == "viscoplastic-bar/job.yaml")

    def test_a_field_has_its_extremes_and_its_map_tells_its_values(self) -> None:
        self.set_width(700)
        result = json.loads(self.show(EXAMPLES / "soft-inclusion/job.yaml", "--json", "--set",
                                      "parameters.E.field={nodes: [9, 4]}"))
        [field] = result["fields"]
        shown = re.findall(r"field\tleast\tmedian\tlargest\tunit\nE\t(\S+)\t(\S+)\t(\S+)\tMPa", self.text())
        self.assertEqual([float(text) for text in shown[0]],
                         [float(f"{pick(field['value']):.4g}") for pick in (min, statistics.median, max)])
        for node in (11, 24):
            value, x, y = (field[key][node] for key in ("value", "x", "y"))
            self.point_at("Map of E [MPa]", x, y)
            self.assertEqual(self.text(".readout"), f"E: {value:.6g} MPa\nx: {x:.6g} mm\ny: {y:.6g} mm")

    def test_the_pointer_tells_the_point_under_it_at_any_width(self) -> None:
        self.show(self.rubber_job("rubber", ["a"]))
        for width in (1200, 800, 400):
            self.set_width(width)
            for stretch, stress in (RUBBER[3], RUBBER[17]):
                self.point_at("c.stress [MPa] against stretch", stretch, stress)
                name, *values = self.text(".readout").split("\n")
                self.assertIn(name, ("measured", "model"))
                self.assertEqual(values[1], f"stretch: {stretch:g}")
                self.assertAlmostEqual(float(re.findall(r"^c.stress: (\S+) MPa$", values[0])[0]), stress,
                                       delta=0.003)

    def test_the_pointer_passes_over_the_edge_of_a_band(self) -> None:
        result = json.loads(self.show(CART / "job.yaml", "--method", "recursive", "--json"))
        history = result["history"]
        track = next(one for one in history["parameters"] if one["name"] == "k")
        middle = len(history["time"]) // 2
        self.point_at("k [N/m] against time [s]", history["time"][middle],
                      track["value"][middle] + 2 * track["std_dev"][middle])
        self.assertIn(self.text(".readout"), [f"k: {value:.6g} N/m\ntime: {time:.6g} s"
                                              for value, time in zip(track["value"], history["time"])])

    def test_long_names_neither_cut_the_printout_nor_swell_the_rows(self) -> None:
        long = "Charge_2024_07_Probe_" * 8
        self.show(self.rubber_job(long, [long[:60] + "1", long[:60] + "2"], f"{long}/{long}.csv"))
        for width in (1200, 400):
            self.set_width(width)
            self.assert_fits_the_window()
            self.assertLess(max(self.row_heights()), 60)
        # A4 within its margins.
        self.set_width(688)
        self.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
        self.addCleanup(self.browser.execute_cdp_cmd, "Emulation.setEmulatedMedia", {"media": ""})
        self.assert_fits_the_window()
        self.assertLess(max(self.row_heights()), 80)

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
        self.show(self.rubber_job(HOSTILE, ["<b>a", "<script>"]))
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


class Page(PageTest):
    def start_live_job(self, *flags: str) -> str:
        return self.ask("submit", CART / "job.yaml", "--method", "recursive", "--push", "test", *flags)

    def feed(self, job: str) -> Iterator[None]:
        """Each step sends 2 s of the test and waits until the page shows them. The last ends the test."""
        lines = (CART / "data.csv").read_text().splitlines(keepends=True)
        with subprocess.Popen([PROGRAMS / "matident", "push", job, "test", "-"], stdin=subprocess.PIPE,
                              text=True) as push:
            assert push.stdin is not None
            for part in range(5):
                print(*lines[200 * part:200 * (part + 1)], sep="", end="", file=push.stdin, flush=True)
                self.wait_for(rf"up to the time {2 * part + 1}\.")
                yield
        self.wait_for("Estimates as the data came")

    def focus(self) -> str:
        return str(self.browser.execute_script(
            "const node = document.activeElement; return node.labels?.[0]?.innerText ?? node.innerText"))

    def tab_to(self, name: str) -> None:
        for _ in range(30):
            self.press(Keys.TAB)
            if self.focus().startswith(name):
                return
        self.fail(f"the key Tab does not reach {name}")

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
        self.open_page()
        self.wait_for("There are no jobs")
        job = self.start_live_job(*RENAMED)
        self.wait_for(f"\twaiting\t.*{job}")
        self.browser.find_element("partial link text", "<script>").click()
        self.wait_for("waits for data from 1/test")
        tables = set()
        for step, _ in enumerate(self.feed(job)):
            tables.add(self.text("table"))
            if step == 2:
                self.assert_drawn("k [N/m] against time [s]")
        self.assertEqual(len(tables), 5)
        self.assert_drawn("test.position [m] against time [s]")
        self.assertEqual(self.text("h1"), HOSTILE)
        self.assertEqual(self.browser.execute_script("return Object.keys(Chart.instances).length"),
                         len(self.browser.find_elements("css selector", "figure")))

    def test_a_live_job_by_keyboard_alone_in_a_narrow_window(self) -> None:
        self.set_width(400)
        self.open_page()
        job = self.start_live_job()
        self.start_live_job("--set", "name=another")
        self.wait_for("another")
        self.assert_fits_the_window()
        self.tab_to("Search")
        self.press("damper")
        eventually(lambda: "another" not in self.text(), "the search")
        self.tab_to("mass-spring-damper")
        self.press(Keys.ENTER)
        self.wait_for("waits for data")
        updates = self.feed(job)
        next(updates)
        self.tab_to("parameter")
        self.press(Keys.ARROW_RIGHT)
        scrolled = "return document.activeElement.scrollLeft"
        eventually(lambda: self.browser.execute_script(scrolled) == 40, "one step to the right")
        for _ in updates:
            self.assertEqual(self.browser.execute_script(scrolled), 40)
            self.assert_fits_the_window()
        self.assertEqual(self.browser.execute_script(scrolled), 40, "the report has taken the focus")
        self.assert_fits_the_window()
        self.tab_to("Solver")
        self.press("table")
        self.tab_to("Download the card")
        self.assertEqual(self.download(lambda: self.press(Keys.ENTER), "*.csv").strip(),
                         self.ask("export", job, "--format", "csv"))

    def test_a_selection_and_a_click_outlast_the_updates(self) -> None:
        self.open_page()
        job = self.start_live_job()
        self.visit(job)
        updates = self.feed(job)
        next(updates)
        self.browser.execute_script("getSelection().selectAllChildren(document.querySelector('td b'))")
        next(updates)
        self.assertEqual(self.browser.execute_script("return getSelection().toString()"), "m")
        box = self.control("Download the job").rect
        self.mouse("Pressed", box["x"] + 10, box["y"] + 10)
        next(updates)
        self.assertIn("method: recursive",
                      self.download(lambda: self.mouse("Released", box["x"] + 10, box["y"] + 10), "*.yaml"))
        for _ in updates:
            self.assertEqual(self.focus(), "Download the job")

    def test_a_daemon_that_hangs_is_told_from_one_that_works(self) -> None:
        self.open_page()
        self.visit(self.start_live_job())
        self.wait_for("The job is waiting")
        self.daemon.send_signal(signal.SIGSTOP)
        self.wait_for("has not answered since", "#notice")
        self.assertRegex(self.text(".verdict"), "^The job was waiting at .* Its state now is not known")
        self.daemon.send_signal(signal.SIGCONT)
        self.wait_for("The job is waiting")
        self.assertEqual(self.text("#notice"), "")

    def test_the_slider_reaches_every_frame(self) -> None:
        self.open_page()
        self.visit(self.ask("submit", EXAMPLES / "creep-plate/job.yaml", "--set",
                            "solver.time_tolerance=0.05"))
        rows = (EXAMPLES / "creep-plate/dic/times.csv").read_text().splitlines()[1:]
        slider, pictures = self.control("Frame"), set()
        self.assertEqual(slider.get_attribute("max"), "39")
        self.assertNotIn("The slider offers", self.text())
        for key, frame in [(Keys.HOME, 0), (Keys.ARROW_RIGHT, 1), (Keys.ARROW_RIGHT, 2), (Keys.END, 39),
                           (Keys.ARROW_LEFT, 38)]:
            slider.send_keys(key)
            self.wait_for(f"Frame at {float(rows[frame].split(',')[1]):g} s", ".frames")
            pictures.add(self.browser.execute_script(
                "return document.querySelector('.frames + div canvas').toDataURL()"))
        self.assertEqual(len(pictures), 5)
        self.assert_drawn("Map of residual of dic.uy [mm]")

    def test_the_list_is_searched_and_paged_and_tells_a_misfit(self) -> None:
        self.open_page()
        misfit = self.ask("submit", EXAMPLES / "filled-rubber/job.yaml", "--set", "parameters.c30=0", "--set",
                          "parameters.c20=0", "--set", "name=" + "a_very_long_name_" * 11)
        jobs = [self.start_live_job("--set", f"name=cart {k}") for k in range(52)]
        self.wait_for("cart 51")
        self.click("Older jobs")
        self.wait_for("cart 26")
        self.click("Older jobs")
        self.wait_for(f"(rough|wrong) fit\tyeoh(.|\n)*{misfit}")
        self.assertEqual(self.ask_json("status", misfit)["state"], "converged")
        self.assertNotIn("converged", self.text("table"))
        self.assertEqual(self.text(".id").split(), [jobs[1], jobs[0], misfit])
        self.assertLess(max(self.row_heights()), 60)
        self.click("Newer jobs")
        self.wait_for("cart 26")
        self.fill("Search by name, law, grade, state or owner", "YEOH long")
        eventually(lambda: self.text(".id") == misfit, "the search")
        self.browser.refresh()
        eventually(lambda: self.text(".id") == misfit, "the search of the address")

    def test_a_job_opens_at_its_top(self) -> None:
        self.open_page()
        job = self.ask("submit", CART / "job.yaml")
        for _ in range(20):
            self.start_live_job("--set", "name=later")
        self.wait_for(f"fit(.|\n)*{job}")
        eventually(lambda: self.text("body").count("later") >= 20, "the later jobs")
        self.browser.execute_script("scrollTo(0, document.body.scrollHeight)")
        self.assertGreater(self.browser.execute_script("return scrollY"), 0)
        self.click("mass-spring-damper")
        self.wait_for("Correlations")
        self.assertEqual(self.browser.execute_script("return scrollY"), 0)

    def test_a_job_of_the_command_line_is_fitted_again(self) -> None:
        self.open_page()
        self.visit(self.ask("submit", CART / "job.yaml"))
        self.click("Change and fit again")
        self.fill("Other changes to the job, one PATH=VALUE on each line", "methd=least_squares")
        self.click("Fit again")
        self.wait_for("Did you mean 'method'", ".problem")
        self.fill("Other changes to the job, one PATH=VALUE on each line", "method=least_squares")
        self.assertEqual(self.fit("Fit again")["method"], "least_squares")
        self.assertEqual(self.refusals(), ["400"])

    def test_a_job_is_cancelled_and_deleted_and_its_link_says_so(self) -> None:
        self.open_page()
        job = self.start_live_job()
        self.visit(job)
        self.click_and_confirm("Cancel")
        self.wait_for("The job was cancelled")
        self.click_and_confirm("Delete")
        self.wait_for("There are no jobs")
        for unknown in (job, "no-id"):
            self.visit(unknown)
            self.wait_for(f"There is no job {unknown}")
        self.assertEqual(self.refusals(), ["404", "404"])

    def test_serve_hands_its_token_to_the_page(self) -> None:
        with subprocess.Popen([PROGRAMS / "matident", "serve", "--no-browser", "--port", "0", "--state-dir",
                               self.folder / "state"], stdout=subprocess.PIPE, text=True) as serve:
            try:
                assert serve.stdout is not None
                [(address, token)] = re.findall(r"(http\S+)#token=(\S+)", serve.stdout.readline())
                self.browser.get(f"{address}#token={token}")
                self.wait_for("There are no jobs")
                self.assertEqual(self.browser.current_url, address)
                self.click("Log out")
                self.wait_for("Paste the token")
            finally:
                serve.send_signal(signal.SIGINT)

    def test_a_user_sees_what_the_calls_allow(self) -> None:
        self.set_up_logins()
        address = f"https://127.0.0.1:{self.start_page()}/"
        ann, bob = self.add_user("ann"), self.add_user("bob")
        job = self.ask("submit", CART / "job.yaml", "--profile", ann)

        def log_in(profile: Path | None) -> None:
            token = re.findall(r"token: (\S+)", profile.read_text())[0] if profile else "wrong"
            self.control("Token").send_keys(token + "\n")

        self.browser.get(address)
        log_in(None)
        self.wait_for("unknown or revoked")
        log_in(bob)
        self.wait_for("There are no jobs")
        self.browser.get(f"{address}#{job}")
        self.wait_for("bob may not read")
        self.assertNotIn("mass-spring-damper", self.text())
        self.click("Log out")
        log_in(ann)
        self.click("Share")
        self.control("User").send_keys("bob\n")
        self.wait_for("bob\tmay read it")
        self.click("Log out")
        log_in(bob)
        self.wait_for("Correlations")
        self.click_and_confirm("Delete")
        self.wait_for("only the owner", ".problem")
        self.click("New fit and all jobs")
        self.wait_for(f"mass-spring-damper(.|\n)*\tann\t.*{job}")
        credentials = self.ask_json("user", "list")["credentials"]
        self.ask("user", "revoke", next(one["id"] for one in credentials if one["user"] == "bob"))
        self.wait_for("Paste the token")
        self.assertNotIn(job, self.text())
        self.assertEqual(self.refusals(), ["401", "403", "403", "401"])

    def test_an_open_daemon_answers_only_to_its_own_name(self) -> None:
        port = self.start_page()
        for name, status in [(f"localhost:{port}", 200), (f"elsewhere.invalid:{port}", 403)]:
            connection = http.client.HTTPConnection("127.0.0.1", port)
            self.addCleanup(connection.close)
            connection.request("GET", "/api/jobs", headers={"Host": name})
            self.assertEqual(connection.getresponse().status, status)


if __name__ == "__main__":
    unittest.main()
