"""From files to a card on the daemon's page. The command line says what must come out."""

import hashlib
import math
import random
import re
import shutil
import threading
import unittest
from pathlib import Path
from typing import Any

from lab import EXAMPLES, eventually
from page import PageTest

CART = EXAMPLES / "mass-spring-damper"
AREA, LENGTH = "Cross-section [mm²]", "Gauge length [mm]"


def values(result: Any) -> dict[str, tuple[float, float]]:
    return {one["name"]: (one["value"], one["std_dev"]) for one in result["parameters"]}


def data_lines(card: str) -> list[str]:
    """Of a card for Abaqus, whose comments name the job."""
    return [line for line in card.splitlines() if not line.startswith("**")]


def write_tensile_test(path: Path) -> None:
    """A steel bar of 20 mm² with Voce's hardening, as a German machine writes it."""
    noise, rows = random.Random(1), ["Zeit;Dehnung;Kraft", "s;%;kN"]
    stresses = [(7.5 * k, 0.0) for k in range(40)]
    stresses += [(300 + 250 * (1 - math.exp(-12 * k / 2000)), k / 2000) for k in range(300)]
    for k, (stress, plastic) in enumerate(stresses):
        strain = math.exp(stress / 200000 + plastic) - 1
        force = 20 * stress / (1 + strain) + noise.gauss(0, 3)
        rows.append(f"{k / 2};{100 * strain:.6f};{force / 1000:.5f}".replace(".", ","))
    path.write_text("\r\n".join(rows) + "\r\n")


def write_slipping_rubber(path: Path) -> None:
    """Neo-Hookean with c10 = 0.3 MPa on 4 mm² and 50 mm, until it slips in its grips after 60 s."""
    noise, rows = random.Random(2), ["time [s],extension [mm],force [N]"]
    for second in range(101):
        stretch = 1 + min(second, 60 + (second - 60) / 4) / 50
        rows.append(f"{second},{second},{4 * 0.6 * (stretch - stretch**-2) + noise.gauss(0, 0.005):.4f}")
    path.write_text("\n".join(rows) + "\n")


class Fits(PageTest):
    def copy(self, example: str, *patterns: str) -> Path:
        """Some files of an example, without its job and its mesh."""
        for path in (path for pattern in patterns for path in (EXAMPLES / example).glob(pattern)):
            target = self.folder / path.relative_to(EXAMPLES)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, target)
        return self.folder / example

    def assert_as_identify(self, result: Any, files: Path, *flags: str) -> None:
        """The values and the card on the page are those of `matident identify`."""
        card = self.download("Download the card", "*.inp")
        wanted = self.ask_json("identify", files, *flags, "--export", f"abaqus={self.folder}/card.inp")
        self.assertEqual(result["law"], wanted["law"])
        self.assertEqual(values(result), values(wanted))
        self.assertEqual(data_lines(card), data_lines((self.folder / "card.inp").read_text()))

    def curves_in(self, plot: str) -> list[str]:
        return list(self.browser.execute_script(
            "return document.querySelector(`[aria-label='${arguments[0]}']`).parentNode.chart.data.datasets"
            ".map((set) => set.name ?? set.label)", plot))

    def drop_slipping_rubber(self) -> None:
        write_slipping_rubber(self.folder / "strip.csv")
        self.open_page()
        self.drop(self.folder / "strip.csv")
        self.fill(AREA, "4")
        self.fill(LENGTH, "50")
        self.choose("Law", "neo_hooke")

    def test_a_tensile_file(self) -> None:
        file = self.folder / "steel/steel.csv"
        file.parent.mkdir()
        write_tensile_test(file)
        self.open_page()
        self.drop(file)
        self.wait_for("What is the specimen's cross-section")
        self.assert_drawn("Kraft [kN] against Dehnung [%]", "Kraft [kN] against Zeit [s]")
        self.fill(AREA, "20")
        result = self.fit()
        self.assertAlmostEqual(values(result)["sigma_y"][0], 300, delta=3)
        self.assert_as_identify(result, file, "--area", "20")
        self.assertIn(hashlib.sha256(file.read_bytes()).hexdigest(), self.text())
        (file.parent / "job.yaml").write_text(self.download("Download the job", "*.yaml"))
        self.assertEqual(values(self.ask_json("run", file.parent / "job.yaml")), values(result))
        (self.folder / "report.html").write_text(self.download("Download the report", "*.html"))
        self.browser.get((self.folder / "report.html").as_uri())
        self.assert_drawn("true stress [MPa] against logarithmic plastic strain")

    def test_a_set_of_rubber_curves(self) -> None:
        folder = self.copy("filled-rubber", "*.csv")
        self.open_page()
        self.drop(folder)
        self.fill(AREA, "8")
        self.fill(LENGTH, "25")
        self.wait_for("the material is taken for rubber")
        result = self.fit()
        plot = "machine.force [N] against strain"
        self.assertEqual(self.curves_in(plot)[:2], ["measured", "yeoh, mullins"])
        self.click("Draw yeoh, mullins")
        self.click("Draw yeoh")
        self.assertNotIn("yeoh, mullins", self.curves_in(plot))
        self.assertIn("yeoh", self.curves_in(plot))
        self.fill("Assume", "K = 2000")
        self.assert_as_identify(result, folder, "--area", "8", "--gauge-length", "25", "--assume", "K=2000")

    def test_frames_without_a_mesh(self) -> None:
        folder = self.copy("creep-plate", "machine.csv", "dic/frame_000[0-4].csv")
        times = (EXAMPLES / "creep-plate/dic/times.csv").read_text().splitlines(keepends=True)
        (folder / "dic/times.csv").write_text("".join(times[:6]))
        self.open_page()
        self.drop(folder)
        self.wait_for("of 5 frames")
        self.assert_drawn("Map of ux [mm]", "Map of uy [mm]", "force [N] against time [s]")
        self.fill("Thickness [mm]", "3")
        self.choose("Law", "isotropic_elastic")
        result = self.fit()
        self.assert_drawn("y [mm] against x [mm]", "Map of residual of dic.ux [mm]")
        self.assert_as_identify(result, folder, "--thickness", "3", "--material", "isotropic_elastic")

    def test_candidates_are_shown_before_the_search_ends(self) -> None:
        self.open_page()
        self.drop(self.copy("creep-plate", "machine.csv", "dic/*"))
        self.fill("Thickness [mm]", "3")
        self.click("Fit")
        self.wait_for("fitted so far(.|\n)*linear_viscoelastic")
        self.assertIn("linear_viscoelastic, 1 Prony term",
                      self.curves_in("machine.force [N] against time [s]"))

    def test_a_dragged_range(self) -> None:
        self.drop_slipping_rubber()
        for step, time in [("Pressed", 55.5), ("Moved", 30), ("Released", 9.5)]:
            self.point_at("force [N] against time [s]", time, 3, step)
        eventually(lambda: self.control("Fit to [s]").get_attribute("value") == "55", "the range's end")
        self.assertEqual(self.control("Fit from [s]").get_attribute("value"), "10")
        result = self.fit()
        self.assertEqual(result["channels"][0]["used"], 46)
        self.assertAlmostEqual(values(result)["c10"][0], 0.3, delta=0.0005)

        self.click("Change and fit again")
        self.click("Change the columns, the sizes or the range")
        self.fill("Fit to [s]", "5")
        self.click("Fit")
        self.wait_for("must begin before it ends")
        self.fill("Fit to [s]", "40")
        self.assertEqual(self.fit()["channels"][0]["used"], 31)

    def test_a_second_fit_needs_no_upload_and_is_compared(self) -> None:
        self.drop_slipping_rubber()
        first = self.fit()
        self.assertIn("does not describe its data, and neither will its card", self.text())
        (self.folder / "strip.csv").rename(self.folder / "moved.csv")
        self.click("Change and fit again")
        self.choose("Law", "mooney_rivlin")
        second = self.fit("Fit again")
        self.assertEqual(values(second), values(self.ask_json(
            "identify", self.folder / "moved.csv", "--area", "4", "--gauge-length", "50", "--material",
            "mooney_rivlin")))
        self.click("Change and fit again")
        self.fill("Value of c01", "0.05")
        self.click("Hold c01")
        third = self.fit("Fit again")
        self.assertNotIn("c01", values(third))
        self.assertIn({"name": "c01", "value": 0.05, "unit": "MPa"}, third["fixed_parameters"])

        self.click("Compare the fits of this data")
        self.wait_for(r"law\tneo_hooke\tmooney_rivlin\tmooney_rivlin(.|\n)*\t0.05 \(held\)")
        cells = re.findall(r"c10 \[MPa\]\t(.*)", self.text("table"))[0].split("\t")
        for cell, result in zip(cells, (first, second, third), strict=True):
            value, deviation = values(result)["c10"]
            self.assertAlmostEqual(float(cell.split()[0]), value, delta=deviation / 10)
        self.assertEqual(len(self.curves_in("machine.force [N] against strain")), 4)

        self.click("New fit and all jobs")
        for result in (first, third):
            self.click(f"Compare {result['job_id']}")
        self.click("Compare the ticked fits")
        self.wait_for(r"law\tneo_hooke\tmooney_rivlin\n")


class Files(PageTest):
    def block(self, *addresses: str) -> None:
        self.browser.execute_cdp_cmd("Network.setBlockedURLs", {"urls": addresses})

    def test_a_question_on_two_columns_is_answered(self) -> None:
        rows = [f"{k},{k / 10},{k / 7},{k / 3}" for k in range(40)]
        head = "time [s],travel [mm],force 1 [N],force 2 [N]"
        (self.folder / "a.csv").write_text("\n".join([head, *rows]))
        self.open_page()
        self.drop(self.folder / "a.csv")
        self.choose("Is the force the column 'force 1' or 'force 2'?", "force 2")
        self.wait_for("and the force 'force 2'")
        self.assertNotIn("Is the force", self.text())
        self.assert_drawn("force 2 [N] against travel [mm]")

    def test_a_column_gets_another_role_and_unit(self) -> None:
        rows = [f"{k},{k / 10},{2400 * (s - s**-2):.2f},{k % 3}" for k in range(40) for s in [1 + k / 500]]
        (self.folder / "a.csv").write_text("\n".join(["time [s],travel [mm],cell,force [N]", *rows]))
        self.open_page()
        self.drop(self.folder / "a.csv")
        self.wait_for(r"force \(guessed\)")
        self.choose("Role of cell", "force")
        self.wait_for("and the force 'cell'")
        self.fill("Unit of cell", "stone")
        self.wait_for("'stone' is not a known unit")
        self.fill("Unit of cell", "mN")
        self.fill(AREA, "4")
        self.fill(LENGTH, "50")
        self.choose("Law", "neo_hooke")
        self.wait_for("the material is taken for rubber")
        self.browser.refresh()
        self.wait_for("the material is taken for rubber")
        self.assert_drawn("cell [mN] against travel [mm]")
        self.assertAlmostEqual(values(self.fit())["c10"][0], 0.3, delta=1e-4)

    def test_an_unreadable_file_has_its_message_and_names_stay_text(self) -> None:
        name, broken = "<img src=x onerror=alert(1)> & #1.csv", self.folder / "broken.xlsx"
        shutil.copy(EXAMPLES / "filled-rubber/uniaxial.csv", self.folder / name)
        broken.write_bytes(b"PK\x03\x04" + bytes(200))
        self.open_page()
        self.control("Choose files")
        chooser = self.browser.find_element("css selector", "input[multiple]")
        chooser.send_keys(f"{self.folder / name}\n{broken}")
        self.wait_for(re.escape(f"{name}\t"))
        message = self.run_client("inspect", broken).stderr.partition("broken.xlsx")[2].strip()
        self.assertNotEqual(message, "")
        self.assertRegex(self.text("tr"), r"broken.xlsx\t\s*broken.xlsx" + re.escape(message))
        self.assertEqual(self.browser.find_elements("css selector", "main img"), [])

    def test_a_dropped_job_file_is_run(self) -> None:
        wanted = values(self.ask_json("run", CART / "job.yaml"))
        job = (CART / "job.yaml").read_text().replace("name: mass-spring-damper", "name: Dämpfer")
        self.open_page()
        for encoding in ("utf-8", "utf-16", "cp1252"):
            with self.subTest(encoding):
                (self.folder / "job.yaml").write_text(job, encoding)
                self.visit("")
                self.drop(self.folder / "job.yaml", CART / "data.csv")
                self.assertEqual(values(self.fit("Run job.yaml")), wanted)
                self.assertEqual(self.text("h1"), "Dämpfer")

    def test_a_broken_upload_goes_on_where_it_was(self) -> None:
        folder = self.folder / "test"
        shutil.copytree(CART, folder)
        notes = random.Random(3).randbytes(30_000_000)
        (folder / "notes.md").write_bytes(notes)
        self.open_page()
        self.browser.set_network_conditions(latency=0, download_throughput=-1, upload_throughput=8_000_000)
        self.addCleanup(self.browser.delete_network_conditions)
        # Without its last piece, the upload cannot end before the page is loaded anew.
        self.block(f"*offset={3 * 8 << 20}&*")
        self.addCleanup(self.block)
        self.drop(folder)
        self.wait_for(r"\d MB of 30 MB")
        upload = self.shown_job()
        self.kill_daemon()
        self.wait_for("The connection is lost")
        self.start_page(self.port)
        self.wait_for("25.2 MB of 30 MB")

        self.browser.refresh()
        self.wait_for("The upload has broken off")
        self.block()
        self.drop(folder)
        self.wait_for("These files come with a job")
        self.assertEqual(self.shown_job(), upload)
        self.fit("Run job.yaml")
        self.assertIn(hashlib.sha256(notes).hexdigest(), self.text())
        stored = self.ask_json("status", self.shown_job())["streams"][0]["synced_bytes"]
        self.assertLess(stored, 31_000_000, "a piece was sent twice")
        self.assertEqual([line for line in self.console() if "net::ERR_" not in line], [])


class Following(PageTest):
    def setUp(self) -> None:
        super().setUp()
        self.watched = self.folder / "run 7"
        self.watched.mkdir()

    def pick_folder(self, button: str) -> None:
        """No test can work the system's dialogue. It is replaced by the handle of a dropped folder."""
        self.control(button)
        self.browser.execute_script("""addEventListener("drop", (event) => {
          const folder = event.dataTransfer.items[0].getAsFileSystemHandle();
          window.showDirectoryPicker = () => folder;
          window.isPicked = true;
          event.preventDefault();
          event.stopImmediatePropagation();
        }, {capture: true, once: true})""")
        self.drag_in(self.watched)
        eventually(lambda: self.browser.execute_script("return window.isPicked"), "the folder's handle")
        self.click(button)

    def write(self, path: str, text: str) -> None:
        (self.watched / path).write_text(text)

    def append(self, path: str, text: str) -> None:
        with open(self.watched / path, "a") as file:
            file.write(text)

    def test_frames_that_appear_give_the_result_of_run(self) -> None:
        plate = EXAMPLES / "creep-plate"
        (self.watched / "dic").mkdir()
        for name in ("mesh.msh", "machine.csv"):
            shutil.copy(plate / name, self.watched)
        self.write("job.yaml",
                   (plate / "job.yaml").read_text() + "method: recursive\nsolver: {time_tolerance: 0.05}\n")
        head, *rows = (plate / "dic/times.csv").read_text().splitlines(keepends=True)
        self.write("dic/times.csv", head)
        self.open_page()
        self.pick_folder("Follow a folder")
        self.click("Start")
        for first in (0, 4):
            for row in rows[first:first + 4]:
                name, time = row.strip().split(",")
                shutil.copy(plate / "dic" / name, self.watched / "dic")
                self.append("dic/times.csv", row)
            self.wait_for(f"up to the time {float(time):g} s")
        self.click("End the test")
        self.wait_for("Estimates as the data came")
        self.assertEqual(values(self.ask_json("result", self.shown_job())),
                         values(self.ask_json("run", self.watched / "job.yaml")))

    def test_estimates_follow_a_growing_file(self) -> None:
        job = (CART / "job.yaml").read_text().replace("method: integral", "method: recursive")
        data = (CART / "data.csv").read_text()
        self.open_page()
        self.write("job.yaml", job)
        self.pick_folder("Follow a folder")
        self.click("Start")
        # Each cut falls within a row.
        cuts = [0, data.index("\n3.5") + 3, data.index("\n6.5") + 3]
        for k, second in enumerate((3, 6)):
            self.append("data.csv", data[cuts[k]:cuts[k + 1]])
            self.wait_for(rf"up to the time {second}\.")
        self.browser.refresh()
        self.append("data.csv", data[cuts[-1]:])
        self.pick_folder("Follow its folder")
        self.wait_for("Following run 7")
        self.click("End the test")
        self.wait_for(hashlib.sha256(data.encode()).hexdigest())
        self.assertNotIn("Following", self.text())
        self.assertEqual(values(self.ask_json("result", self.shown_job())),
                         values(self.ask_json("run", CART / "job.yaml", "--method", "recursive")))

    def test_a_log_is_sent_while_it_is_written_to(self) -> None:
        self.open_page()
        self.pick_folder("Follow a folder")
        self.click("Start")
        enough = threading.Event()

        def log() -> None:
            while not enough.wait(0.02):
                self.append("a.csv", "1.0,2.0\n" * 4)

        writer = threading.Thread(target=log)
        writer.start()
        self.addCleanup(writer.join)
        self.addCleanup(enough.set)
        self.wait_for("1 file with .* kB")
        enough.set()
        writer.join()
        self.click("End the test")
        rows = len((self.watched / "a.csv").read_text().splitlines())
        self.wait_for(f"a.csv\t\\s*{rows:,} rows")

    def test_a_file_that_is_written_anew_is_sent_anew(self) -> None:
        data = (EXAMPLES / "filled-rubber/uniaxial.csv").read_text()
        self.open_page()
        self.write("a.csv", "an earlier test\n")
        self.pick_folder("Follow a folder")
        self.click("Start")
        self.wait_for("1 file with 16 bytes")
        self.write("a.csv", data.replace("force", "fxxxe"))
        self.wait_for("1 file with .* kB")
        # Only the last look at the whole file can see this change.
        self.write("a.csv", data)
        self.click("End the test")
        self.wait_for("a.csv\t\\s*425 rows of time, extension, force")


if __name__ == "__main__":
    unittest.main()
