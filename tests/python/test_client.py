"""The installed Python client against a real daemon. The command line gives the right answers."""

import os
import re
import subprocess
import sys
import unittest
from pathlib import Path
from typing import Any
from unittest import mock

import matident
import numpy as np
import yaml
from lab import EXAMPLES, LabTest, eventually
from matident.connection import Connection

PLATE, CART = EXAMPLES / "creep-plate", EXAMPLES / "mass-spring-damper"
TIME, FORCE, POSITION = np.loadtxt(CART / "data.csv", delimiter=",", skiprows=1, unpack=True)


def job_file(path: Path, **changes: Any) -> dict[str, Any]:
    return {**yaml.safe_load(path.read_text()), **changes}


def push_rows(table: matident.Table, first: int, end: int | None = None) -> None:
    for time, force, position in zip(TIME[first:end], FORCE[first:end], POSITION[first:end]):
        table.push(time=time, force=force, position=position)


class ClientTest(LabTest):
    def connect(self, **options: Any) -> matident.Client:
        return self.enterContext(matident.Client(**options))

    def assert_as_from_files(self, result: matident.Result, example: Path, *flags: str) -> None:
        expected = self.ask_json("run", example / "job.yaml", *flags)
        self.assertEqual([(p.name, p.value, p.std_dev) for p in result.parameters],
                         [(p["name"], p["value"], p["std_dev"]) for p in expected["parameters"]])
        self.assertEqual([c.used for c in result.channels], [c["used"] for c in expected["channels"]])


class Jobs(ClientTest):
    def test_each_example_gives_the_message_that_the_command_line_makes(self) -> None:
        self.start_daemon()
        client, compared = self.connect(), 0
        for path in sorted(EXAMPLES.glob("*/*.yaml")):
            spec = matident.make_spec(job_file(path))
            pushes = [f"--push={experiment.name or e}/{key}"
                      for e, experiment in enumerate(spec.experiments, 1) for key in experiment.data]
            submitted = self.run_client("submit", path, *pushes)
            if submitted.returncode == 0:
                self.assertEqual(client.job(submitted.stdout.strip()).spec, spec, path)
                compared += 1
        self.assertGreaterEqual(compared, 20)
        self.assertEqual(len(list(client.jobs())), compared)

    def test_a_fault_in_a_job_is_named_by_its_key(self) -> None:
        faults: list[tuple[dict[str, Any], str]] = [
            ({"modell": {}}, "modell: unknown key 'modell'. Did you mean 'model'?"),
            ({"method": "recursiv"}, "method: 'recursiv' is not a choice here. Did you mean 'recursive'?"),
            ({"parameters": {"E": "2 GPa"}}, "parameters.E: '2 GPa' is not a number"),
            ({"parameters": {"E": float("nan")}}, "parameters.E: nan is not a number"),
            ({"parameters": {"E": {"value": 1, "start": 2}}}, "parameters.E.start: cannot go with 'value'"),
            ({"experiments": [{}, {"boundary": {"at": None}}]}, "experiments[1].boundary[0].at: has no"),
            ({"ranks": 1.5}, "ranks: 1.5 is not a count"), ({"solver": 3}, "solver: expected a dict")]
        for job, message in faults:
            with self.assertRaisesRegex(matident.InputError, re.escape(message)):
                matident.make_spec(job)
        self.start_daemon()
        client = self.connect()
        with self.assertRaisesRegex(matident.InputError, "parameters"):
            client.submit(job_file(CART / "job.yaml", parameters={"m": 1}))
        with self.assertRaisesRegex(matident.InputError, "cannot read the mesh"):
            client.submit(job_file(PLATE / "job.yaml"), self.folder)
        self.assertEqual(list(client.jobs()), [])
        windowed = job_file(CART / "job.yaml")
        windowed["experiments"][0]["data"]["test"] = {"table": "rig", "window": (0, 5)}
        with self.assertRaisesRegex(matident.InputError, "'window' prepares files"):
            client.submit(windowed).table("test")

    def test_a_job_without_a_result_says_why(self) -> None:
        self.start_daemon()
        client = self.connect()
        job = client.submit(job_file(CART / "job.yaml"))
        job.table("test", {"force": "mm"}).push(TIME, force=FORCE, position=POSITION)
        with self.assertRaisesRegex(matident.InputError, "mm"):
            job.finish()
        job = client.submit(job_file(CART / "job.yaml"))
        table = job.table("test")
        self.ask("cancel", job.id)
        push_rows(table, 0, 1)
        with self.assertRaisesRegex(matident.JobFailed, "was cancelled"):
            job.finish()
        with self.assertRaisesRegex(matident.Refused, "takes no more data"):
            push_rows(table, 1, 2)
        job.delete()
        with self.assertRaises(matident.InputError):
            job.status()

    def test_an_absent_daemon_is_reported(self) -> None:
        with self.assertRaisesRegex(matident.Unreachable, "cannot reach a daemon at unix:"):
            list(self.connect(server=self.address).jobs())


class Streaming(ClientTest):
    def setUp(self) -> None:
        super().setUp()
        self.start_daemon()

    def test_the_example_script_prints_live_estimates_and_the_truth(self) -> None:
        self.assertTrue(Path(matident.__file__).with_name("v1").is_dir(), "it is not the installed package")
        lines = subprocess.check_output([sys.executable, PLATE / "acquire.py"], text=True).splitlines()
        self.assertGreater(len({line for line in lines if re.match(r"\w+ at [\d.]+, E_inf = ", line)}), 2)
        found = {name: float(value) for name, value in re.findall(r"(\w+) = (\S+)", lines[-1])}
        for name, truth in {"E_inf": 1200, "E1": 800, "tau1": 12, "nu": 0.38}.items():
            self.assertAlmostEqual(found[name] / truth, 1, delta=0.01, msg=name)

    def test_frames_in_several_chunks_and_any_layout_give_the_result_of_the_files(self) -> None:
        self.enterContext(mock.patch("matident.chunks.CHUNK_BYTES", 10000))
        job = self.connect().submit(job_file(PLATE / "job.yaml", solver={"time_tolerance": 0.05}), PLATE)
        job.table("machine").push(**dict(zip(("time", "force"), np.loadtxt(
            PLATE / "machine.csv", delimiter=",", skiprows=1, unpack=True))))
        frames, buffer = job.frames("dic"), np.empty((4, 20, 40), ">f8", order="F")
        for line in (PLATE / "dic/times.csv").read_text().split()[2:]:
            name, time = line.split(",")
            # A camera's driver uses one buffer again and again.
            buffer[:] = np.genfromtxt(PLATE / "dic" / name, delimiter=",", skip_header=1).T.reshape(4, 20, 40)
            ux = np.nan_to_num(buffer[2]).view(np.ma.MaskedArray)
            ux.mask = np.isnan(buffer[2])
            frames.push(float(time), x=buffer[0], y=buffer[1].ravel().tolist(), ux=ux, uy=buffer[3])
        with self.assertRaisesRegex(matident.InputError, "differ in shape"):
            frames.push(99, x=buffer[0], y=buffer[1].T, ux=buffer[2], uy=buffer[3])
        self.assert_as_from_files(job.finish(), PLATE, "--set", "solver.time_tolerance=0.05")

    def test_a_bad_push_is_refused_at_once_and_costs_nothing(self) -> None:
        job = self.connect().submit(job_file(CART / "job.yaml"))
        table = job.table("test")
        push_rows(table, 0, 500)
        faults: list[tuple[dict[str, Any], str]] = [
            ({"time": 1}, "time runs backwards"), ({"time": float("nan")}, "needs a time"),
            ({"force": [1, 2]}, "differ in length"), ({"force": "12"}, "real numbers"),
            ({"force": np.array([1j])}, "real numbers"), ({"force": np.array([np.inf])}, "beyond 1e30"),
            ({"extra": 1}, "the same columns")]
        for change, message in faults:
            with self.assertRaisesRegex(matident.InputError, message):
                table.push(**{"time": 6, "force": 0, "position": 0, **change})
        with self.assertRaisesRegex(matident.InputError, "needs the column 'position'"):
            table.push(time=6, force=0, positon=0)
        with self.assertRaisesRegex(matident.InputError, "Did you mean 'test'"):
            job.table("tset")
        push_rows(table, 500)
        self.assert_as_from_files(job.finish(), CART)
        [smoothed] = [path for path in job.download(self.folder / "out") if path.name == "smoothed-1.csv"]
        self.assertEqual(len(smoothed.read_text().splitlines()), 1 + len(TIME))

    def test_pushing_goes_on_while_the_daemon_is_dead(self) -> None:
        self.enterContext(mock.patch("matident.spool._MEMORY_BYTES", 1000))
        job = self.connect(patience=0.5).submit(job_file(CART / "job.yaml", method="recursive"))
        seen: list[matident.Status] = []
        job.on_update(seen.append)
        table = job.table("test")
        with self.assertLogs("matident") as log:
            for first in (0, 400):
                push_rows(table, first, first + 200)
                eventually(lambda: seen and seen[-1].progress.time > TIME[first], "an estimate")
                self.kill_daemon()
                push_rows(table, first + 200, first + 400)
                with self.assertRaisesRegex(matident.Unreachable, "lost the daemon"):
                    table.flush()
                self.start_daemon()
                eventually(lambda: seen[-1].attempts > 1 + first // 400, "a new attempt")
        self.assertIn("is kept until", log.output[0])
        push_rows(table, 800)
        self.assert_as_from_files(job.finish(), CART, "--method", "recursive")
        self.assertTrue(seen[-1].HasField("end_time"))

    def test_a_lost_acknowledgement_repeats_no_row(self) -> None:
        upload, losses = Connection.upload, [3]

        def deliver_and_fail(connection: Connection, requests: list[bytes]) -> Any:
            reply = upload(connection, requests)
            losses[0] -= 1
            if losses[0] >= 0:
                raise matident.Unreachable("the reply is lost.")
            return reply

        job = self.connect().submit(job_file(CART / "job.yaml"))
        table = job.table("test")
        with mock.patch.object(Connection, "upload", deliver_and_fail), self.assertLogs("matident"):
            push_rows(table, 0, 300)
            eventually(lambda: losses[0] < 3, "a loss")
            push_rows(table, 300)
            self.assert_as_from_files(job.finish(), CART)

    def test_a_second_script_goes_on_where_the_first_ended_and_needs_no_numpy(self) -> None:
        job_id = self.ask("submit", CART / "job.yaml", "--push", "test")
        script = f"""import sys; sys.modules["numpy"] = None; import matident
table = matident.Client().job("{job_id}").table("test")
table.push({TIME[:400].tolist()}, force={FORCE[:400].tolist()}, position={POSITION[:400].tolist()})"""
        subprocess.run([sys.executable, "-c", script], check=True)
        job = self.connect().job(job_id)
        table = job.table("test")
        self.assertEqual(table.last_time, TIME[399])
        table.push(TIME, force=FORCE, position=POSITION)
        self.assertEqual(table.skipped, 400)
        self.assert_as_from_files(job.finish(), CART)


class Logins(ClientTest):
    def test_tokens_and_certificates_over_tls(self) -> None:
        self.address = "127.0.0.1:0"
        self.set_up_logins()
        self.start_daemon()
        os.environ["MATIDENT_PROFILE"] = str(self.folder / "matident/profile")
        ann, bob = self.add_user("ann"), self.add_user("bob", "--certificate")
        # As a Windows editor saves it.
        ann.write_bytes(ann.read_text().replace("\n", "\r\n").encode("utf-16"))
        job = self.connect(profile=ann).submit(job_file(CART / "job.yaml"))
        push_rows(job.table("test"), 0)
        self.assert_as_from_files(job.finish(), CART)
        self.assertEqual(job.status().owner, "ann")

        theirs = self.connect(profile=bob).job(job.id)
        with self.assertRaisesRegex(matident.Refused, "bob may not read"):
            theirs.status()
        self.ask("share", job.id, "bob", "read")
        self.assertTrue(theirs.result().converged)

        forged = self.folder / "forged"
        forged.write_text(ann.read_text("utf-16").replace("token: matident_", "token: matident_0"))
        with self.assertRaises(matident.Refused) as refusal:
            self.connect(profile=forged).job(job.id).status()
        self.assertEqual(refusal.exception.code, "UNAUTHENTICATED")
        # The default profile names another port, so its token stays at home.
        del os.environ["MATIDENT_PROFILE"]
        with self.assertRaisesRegex(matident.Unreachable, "One with TLS needs your profile"):
            self.connect().job(job.id).status()

    def test_the_default_profile_serves_its_own_daemon(self) -> None:
        self.set_up_logins()
        self.start_daemon()
        del os.environ["MATIDENT_SERVER"]
        self.assertEqual(self.connect().submit(job_file(CART / "job.yaml")).status().owner, "admin")

    def test_a_faulty_profile_is_refused_without_showing_its_secret(self) -> None:
        self.enterContext(mock.patch("matident.connection.grpc"))
        for text, message in [("token: secret", "not a profile"),
                              ("server: lab.invalid:7461\ntoken: secret", "in the clear")]:
            (self.folder / "profile").write_text(text)
            with self.assertRaisesRegex(matident.InputError, message) as refusal:
                matident.Client(profile=self.folder / "profile")
            self.assertNotIn("secret", str(refusal.exception))


if __name__ == "__main__":
    unittest.main()
