"""The routes for HTTP: who may call them, their limits, and the manual's example."""

import http.client
import json
import os
import re
import socket
import ssl
import subprocess
import unittest

from lab import EXAMPLES, PROGRAMS, ROOT, LabTest, eventually

CART = EXAMPLES / "mass-spring-damper"
JOB = {"job_file": (CART / "job.yaml").read_text()}
DATA = (CART / "data.csv").read_bytes()
# In an order in which each succeeds for the job's owner.
ROUTES = [("GET", "/metrics", None), ("GET", "/api/laws", None), ("GET", "/api/jobs", None),
          ("POST", "/api/jobs", JOB), ("PUT", "/api/jobs/ID/files?path=data.csv", DATA),
          ("GET", "/api/jobs/ID/files", None), ("GET", "/api/jobs/ID", None),
          ("GET", "/api/jobs/ID/export?format=job", None), ("GET", "/api/jobs/ID/frames", None),
          ("POST", "/api/jobs/ID/share", {"user": "cat", "access": "read"}),
          ("POST", "/api/jobs/ID/seal", None), ("POST", "/api/jobs/ID/cancel", None),
          ("DELETE", "/api/jobs/ID", None)]
OTHER_SITES = [{"Origin": "http://elsewhere.invalid"}, {"Origin": "null"}, {"Sec-Fetch-Site": "cross-site"},
               {"Sec-Fetch-Site": "same-site", "Origin": "http://127.0.0.1:1"}]


class RouteTest(LabTest):
    tls = None

    def start(self, *flags):
        self.start_daemon("--http", "127.0.0.1:0", *flags)
        self.port = int(self.logged(r"on port (\d+)"))

    def call(self, method, path, body=None, token=None, headers=None):
        connection = (http.client.HTTPSConnection("127.0.0.1", self.port, context=self.tls) if self.tls
                      else http.client.HTTPConnection("127.0.0.1", self.port))
        login = {"Authorization": "Bearer " + token} if token else {}
        try:
            connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body,
                               {**login, **(headers or {})})
            reply = connection.getresponse()
            self.assertIsNone(reply.getheader("Access-Control-Allow-Origin"))
            return reply.status, reply.read().decode()
        finally:
            connection.close()

    def create(self, token=None):
        status, text = self.call("POST", "/api/jobs", JOB, token)
        self.assertEqual(status, 200, text)
        return json.loads(text)["id"]


class Access(RouteTest):
    def start_with_users(self):
        self.set_up_logins()
        self.start()
        profiles = [self.add_user(name).read_text() for name in ("ann", "bob", "cat")]
        authority = re.findall(r"-----BEGIN CERT.*?END CERTIFICATE-----", profiles[0], re.S)[0]
        self.tls = ssl.create_default_context(cadata=re.sub(r"\n +", "\n", authority))
        return [re.findall(r"token: (\S+)", profile)[0] for profile in profiles]

    def test_the_list_has_every_route(self):
        source = (ROOT / "server/web/job_routes.cc").read_text().replace(r"(\w{1,64})", "ID")
        self.assertCountEqual(re.findall(r'\{"([A-Z]+)", R?"\(?([^")]+)', source),
                              [(method, path.partition("?")[0]) for method, path, _ in ROUTES])

    def test_each_route_wants_a_login_a_right_and_its_own_site(self):
        ann, bob, _ = self.start_with_users()
        job = self.create(ann)
        for method, path, body in ROUTES:
            with self.subTest(f"{method} {path}"):
                request = (method, path.replace("ID", job), body)
                self.assertEqual(self.call(*request)[0], 401)
                self.assertEqual(self.call(*request, "wrong")[0], 401)
                status, text = self.call(*request, bob)
                if "ID" in path:
                    self.assertEqual(status, 403)
                else:
                    self.assertNotIn(job, text)
                for site in OTHER_SITES:
                    self.assertEqual(self.call(*request, ann, site)[0], 403)
                status, text = self.call(*request, ann)
                self.assertEqual(status, 409 if "frames" in path else 200, text)

    def test_a_reader_changes_nothing_and_a_stranger_gets_no_data(self):
        ann, bob, cat = self.start_with_users()
        job = self.create(ann)
        self.call("POST", f"/api/jobs/{job}/share", {"user": "cat", "access": "read"}, ann)
        self.assertEqual(self.call("POST", "/api/jobs", {"data_of": job}, bob)[0], 403)
        for method, path, body in ROUTES:
            if "ID" in path:
                with self.subTest(f"{method} {path}"):
                    status = self.call(method, path.replace("ID", job), body, cat)[0]
                    self.assertEqual(status == 403, method != "GET")

    def test_a_refusal_reaches_a_client_that_is_still_sending(self):
        ann, bob, _ = self.start_with_users()
        files = f"/api/jobs/{self.create(ann)}/files?path="
        large = bytes(20000000)
        self.assertEqual(self.call("PUT", files + "a", large)[0], 401)
        self.assertEqual(self.call("PUT", files + "a", large, bob)[0], 403)
        self.assertEqual(self.call("PUT", files + "../a", large, ann)[0], 400)
        self.assertEqual(self.call("PUT", "/api/nothing", large, ann)[0], 404)
        form = (b'--b\r\nContent-Disposition: form-data; name="a"\r\n\r\n' + large + b"\r\n--b--\r\n")
        headers = {"Content-Type": "multipart/form-data; boundary=b"}
        self.assertEqual(self.call("PUT", files + "a", form, ann, headers)[0], 400)

    def test_no_other_site_reaches_a_daemon_without_logins(self):
        self.start()
        job = self.create()
        rebound = {"Host": f"elsewhere.invalid:{self.port}",
                   "Origin": f"http://elsewhere.invalid:{self.port}"}
        for method, path, body in ROUTES:
            for site in [*OTHER_SITES, rebound]:
                with self.subTest(f"{method} {path} {site}"):
                    self.assertEqual(self.call(method, path.replace("ID", job), body, None, site)[0], 403)
        self.assertEqual(json.loads(self.call("GET", f"/api/jobs/{job}/files")[1]),
                         {"files": [], "sealed": False})

    def test_serve_answers_only_to_the_token_that_it_prints(self):
        with subprocess.Popen([PROGRAMS / "matident", "serve", "--no-browser", "--port", "0"],
                              stdout=subprocess.PIPE, text=True) as serve:
            try:
                port, token = re.findall(r"127.0.0.1:(\d+)/#token=(\S+)", serve.stdout.readline())[0]
                self.port = int(port)
                self.assertEqual(self.call("GET", "/api/jobs")[0], 401)
                self.assertEqual(self.call("GET", "/api/jobs", token=token)[0], 200)
            finally:
                serve.terminate()


class Uploads(RouteTest):
    def test_the_example_of_the_manual_runs_as_written(self):
        self.start()
        (script,) = re.findall(r"^```sh\n(.*?)^```", (ROOT / "docs/raw-files.md").read_text(), re.M | re.S)
        (self.folder / "examples").symlink_to(EXAMPLES)
        run = subprocess.run(["bash", "-euc", script.replace("8080", str(self.port))], cwd=self.folder,
                             capture_output=True, text=True, env={**os.environ, "no_proxy": "*"}, timeout=300)
        self.assertEqual(run.returncode, 0, run.stderr)
        self.assertIn("*HYPERELASTIC, YEOH", (self.folder / "card.inp").read_text())

    def test_a_body_that_breaks_off_is_kept_and_resumed(self):
        self.start()
        files = f"/api/jobs/{(job := self.create())}/files"
        with socket.create_connection(("127.0.0.1", self.port)) as connection:
            connection.sendall(f"PUT {files}?path=data.csv HTTP/1.1\r\nHost: localhost\r\n"
                               f"Content-Length: {len(DATA)}\r\n\r\n".encode() + DATA[:9000])
        kept = [{"path": "data.csv", "size": 9000}]
        eventually(lambda: json.loads(self.call("GET", files)[1])["files"] == kept, "the first part")
        status, text = self.call("PUT", files + "?path=data.csv", DATA)
        self.assertEqual(status, 409)
        self.assertIn("goes on at byte 9000", text)
        self.assertEqual(self.call("PUT", files + "?path=data.csv&offset=9000", DATA[9000:])[0], 200)
        self.call("POST", f"/api/jobs/{job}/seal")
        self.assertEqual(self.ask_json("wait", job)["parameters"],
                         self.ask_json("run", CART / "job.yaml")["parameters"])

    def test_bad_names_and_bodies_are_refused(self):
        self.start()
        files = f"/api/jobs/{self.create()}/files"
        self.assertEqual(self.call("PUT", files + "?path=a/b", b"1")[0], 200)
        for path in ("", "../x", "/x", "a//b", "a/./b", "C:/x", "a%5Cb", "a%00b", "%FF", "a", "a/b/c"):
            with self.subTest(path):
                self.assertEqual(self.call("PUT", f"{files}?path={path}", b"1")[0], 400)
        for body in ("{", '{"speck": 1}', "[" * 1000, " " * 5000000):
            with self.subTest(body[:20]):
                self.assertEqual(self.call("POST", "/api/jobs", body)[0], 400)

    def test_the_limits_of_the_calls_hold(self):
        self.start("--max-job", "0.001", "--max-queue", "1")
        status, text = self.call("PUT", f"/api/jobs/{self.create()}/files?path=large", bytes(3000000))
        self.assertEqual(status, 429)
        self.assertIn("--max-job", text)
        status, text = self.call("POST", "/api/jobs", JOB)
        self.assertEqual(status, 429)
        self.assertIn("--max-queue", text)


if __name__ == "__main__":
    unittest.main()
