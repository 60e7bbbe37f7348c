"""What users have of the first release, unchanged, against the programs of today."""

import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
import unittest

from lab import EXAMPLES, PROGRAMS, ROOT, LabTest

sys.path.insert(0, str(ROOT / "scripts"))

import interface  # noqa: E402

# Values with their standard deviations, as that release's manual gives them. Where it has none, they are
# those that made the data.
VALUES = {
    "creep-plate": {"E_inf": (1199.60, 0.17), "E1": (799.2, 0.5), "tau1": (12.012, 0.013)},
    "confined-compression": {"C": (2.1445, 0.0031), "K0": (1.005, 0.007), "n0": (0.788, 0.018)},
    "mass-spring-damper": {"m": (1.00012, 0.00011), "b": (0.99986, 0.00011), "k": (1.00003, 0.00007)},
    "flexible-manipulator": {"m1": (5.400, 0.002), "k": (999.9, 0.2), "f2": (39.92, 0.02)},
}
TRUTHS = {
    "bulge-compression": {"E": 1, "nu": 0.4, "K0": 1},
    "soft-inclusion": {"nu": 0.35},
    "corrupted-elastic-bar": {"E": 70e9},
    "viscoplastic-spring": {"kv": 8, "nv": 2.2},
}
MEASURED = {"cartilage", "emps", "steel-plate", "treloar-rubber", "vhb-tape"}


class ReleaseTest(LabTest):
    def setUp(self):
        """The archive leaves out the examples' data, which is today's."""
        super().setUp()
        self.release = self.folder / "release"
        with tarfile.open(ROOT / "tests/data/release-1.tar.gz") as archive:
            archive.extractall(self.release)
        for folder in (self.release / "examples").iterdir():
            for path in (EXAMPLES / folder.name).iterdir():
                if path.suffix not in (".yaml", ".py"):
                    (folder / path.name).symlink_to(path)

    def estimates_of(self, example):
        result = self.ask_json("run", self.release / "examples" / example / "job.yaml")
        return {estimate["name"]: estimate for estimate in result["parameters"]}


class Examples(ReleaseTest):
    def test_each_job_is_accepted_without_a_warning(self):
        jobs = [job for job in self.release.glob("examples/*/*.yaml") if job.name != "truth.yaml"]
        self.assertEqual(len(jobs), 27)
        for job in jobs:
            with self.subTest(job):
                check = self.run_client("check", job)
                if job.parent.name in MEASURED:
                    # The keys are checked before the files.
                    self.assertIn("there is no file", check.stderr)
                else:
                    self.assertEqual(check.returncode, 0, check.stderr)
                    self.assertNotIn("Warning", check.stdout)

    def test_the_simulation_writes_its_frame(self):
        self.ask("simulate", self.release / "examples/soft-inclusion/truth.yaml", "--output",
                 self.folder / "out")
        self.assertRegex((self.folder / "out/dic.csv").read_text(), r"^x\b.*\buy\b")

    def test_fits_give_the_released_values(self):
        for example, values in VALUES.items():
            estimates = self.estimates_of(example)
            for name, (value, deviation) in values.items():
                with self.subTest(f"{example}: {name}"):
                    self.assertAlmostEqual(estimates[name]["value"], value, delta=deviation / 2)

    def test_fits_find_the_values_that_made_the_data(self):
        for example, truths in TRUTHS.items():
            estimates = self.estimates_of(example)
            for name, truth in truths.items():
                with self.subTest(f"{example}: {name}"):
                    self.assertTrue(estimates[name]["determined"])
                    self.assertAlmostEqual(estimates[name]["value"], truth,
                                           delta=3 * estimates[name]["std_dev"])


class Clients(ReleaseTest):
    def test_the_protocol_and_the_flags_are_all_there(self):
        records = self.release / "proto/released"
        facts = interface.protocol_facts((records / "descriptor.binpb").read_bytes())
        self.assertEqual(facts - interface.protocol_facts(interface.describe(ROOT / "proto")), set())
        flags = set((records / "flags.txt").read_text().splitlines())
        self.assertEqual(flags - interface.flags(PROGRAMS), set())

    def test_the_python_package_passes_its_own_tests(self):
        package = self.folder / "package"
        subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", "--no-index", "--no-deps",
                        "--no-build-isolation", "--no-compile", "--no-cache-dir", "--target", package,
                        self.release / "client/python"], check=True)
        environment = {**os.environ, "PYTHONPATH": str(package), "MATIDENT_BIN": str(PROGRAMS)}
        run = subprocess.run([sys.executable, "-B", self.release / "tests/python/test_client.py"],
                             env=environment, capture_output=True, text=True)
        self.assertEqual(run.returncode, 0, run.stderr)


class State(LabTest):
    """tests/acceptance/daemon_test.cc goes on with the folder's unfinished jobs."""

    def test_a_stored_result_prints_and_gives_its_documents(self):
        shutil.copytree(ROOT / "tests/data/state-1", self.folder / "state")
        self.start_daemon()
        [job] = [job["id"] for job in self.ask_json("list")["jobs"] if job["name"] == "done"]
        self.assertRegex(self.ask("result", job), r"C +2\.145")
        self.assertIn("residual rms", self.ask("result", job, "--verbose"))
        self.assertRegex(self.ask("export", job, "--format", "csv"), r"C,2\.145")
        self.ask("report", job, "--output", self.folder / "report.html")
        self.assertIn("sensors.u_piston", (self.folder / "report.html").read_text())


class StateWithLogins(LabTest):
    def setUp(self):
        super().setUp()
        with tarfile.open(ROOT / "tests/data/release-1-state.tar.xz") as archive:
            archive.extractall(self.folder)
        self.set_up_logins()
        self.start_daemon()
        self.results = {path.stem: json.loads(path.read_text()) for path in self.folder.glob("results/*")}

    def log_in(self, user):
        """With the stored token, and the authority that this test has made."""
        token = json.loads((self.folder / "tokens.json").read_text())[user]
        profile = (self.folder / "matident/profile").read_text()
        (self.folder / user).write_text(re.sub(r"token: \S+", f"token: {token}", profile))
        os.environ["MATIDENT_PROFILE"] = str(self.folder / user)

    def assert_holds(self, found, stored, where):
        if isinstance(stored, dict):
            for key, value in stored.items():
                self.assert_holds(found[key], value, f"{where}.{key}")
        elif isinstance(stored, list):
            for one, value in zip(found, stored, strict=True):
                self.assert_holds(one, value, where)
        else:
            self.assertEqual(found, stored, where)

    def test_each_result_has_all_that_the_release_printed(self):
        self.log_in("ann")
        self.assertEqual(len(self.results), 5)
        for method, stored in self.results.items():
            with self.subTest(method):
                self.assert_holds(self.ask_json("result", stored["job_id"]), stored, method)
                self.ask("report", stored["job_id"], "--output", self.folder / f"{method}.html")

    def test_the_stored_data_gives_the_same_values_again(self):
        self.log_in("ann")
        for method, stored in self.results.items():
            again = self.ask_json("refit", stored["job_id"])
            for found, wanted in zip(again["parameters"], stored["parameters"], strict=True):
                with self.subTest(f"{method}: {wanted['name']}"):
                    self.assertAlmostEqual(found["value"], wanted["value"], delta=wanted["std_dev"] / 2)

    def test_a_job_is_still_shared_and_the_others_are_not(self):
        self.log_in("bob")
        self.assertEqual([job["name"] for job in self.ask_json("list")["jobs"]], ["least_squares"])
        self.assertNotEqual(self.run_client("result", self.results["mcre"]["job_id"]).returncode, 0)


if __name__ == "__main__":
    unittest.main()
