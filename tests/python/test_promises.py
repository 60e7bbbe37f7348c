"""What the manual shows, and what was released, against the programs of today."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("MATIDENT_BIN", ROOT / "build/bin"))
sys.path.insert(0, str(ROOT / "scripts"))

import interface  # noqa: E402


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)


class Interface(unittest.TestCase):
    def test_nothing_released_has_changed_or_is_unrecorded(self):
        self.assertEqual(interface.broken(ROOT / "proto", BIN), [])
        self.assertEqual(interface.added(ROOT / "proto", BIN), [], "Record these with scripts/interface.py.")

    def test_each_kind_of_break_is_refused(self):
        for file, old, new, breaks in [
            ("result", "double std_dev = 3;", "double sigma = 3;", True),
            ("result", "double value = 2;", "double value = 92;", True),
            ("result", "uint32 model_runs", "double model_runs", True),
            ("result", "bool at_bound", "repeated bool at_bound", True),
            ("job", "METHOD_MCRE = 5;", "", True),
            ("job", "string law = 1 [(shorthand) = true]", "string law = 1", True),
            ("job", "Fitted fitted = 8 [(shorthand) = true];\n  }",
             "}\n  Fitted fitted = 8 [(shorthand) = true];", True),
            ("service", "returns (stream Job)", "returns (Job)", True),
            ("service", "rpc CancelJob", "rpc StopJob", True),
            ("result", "double value = 2;", "double value = 2; double more = 92;", False),
        ]:
            with self.subTest(old), tempfile.TemporaryDirectory() as folder:
                path = shutil.copytree(ROOT / "proto", Path(folder, "proto")) / f"matident/v1/{file}.proto"
                path.write_text(path.read_text().replace(old, new, 1))
                self.assertEqual(bool(interface.broken(path.parents[2], BIN)), breaks)


class Manual(unittest.TestCase):
    def test_the_tutorial_runs_as_written(self):
        environment = {name: value for name, value in os.environ.items() if name != "MATIDENT_SERVER"}
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "examples").symlink_to(ROOT / "examples")
            Path(folder, "build").mkdir()
            Path(folder, "build/bin").symlink_to(BIN)
            run = subprocess.run(["bash", "-euc", "".join(blocks("docs/first-fit.md", "sh"))], cwd=folder,
                                 env=environment, capture_output=True, text=True)
            self.assertEqual(run.returncode, 0, run.stderr)
            printed = " ".join(run.stdout.split())
            for line in "".join(blocks("docs/first-fit.md", "text")).splitlines():
                # The last digits of an error bar differ between processors.
                self.assertIn(" ".join(line.split("±")[0].split()), printed)
            self.assertIn("*VISCOELASTIC", Path(folder, "my-test/card.inp").read_text().upper())
            self.assertIn("<html", Path(folder, "my-test/fit.html").read_text())

    def test_a_law_is_one_file_one_line_and_its_cards(self):
        law = (ROOT / "core/material/laws/gent.h").read_text()
        self.assertEqual(blocks("docs/extending.md", "cpp")[0], law)
        mentions = [f"{path.name}: {line}" for folder in ("client", "core", "proto", "server", "web")
                    for path in (ROOT / folder).rglob("*") if path.is_file() and path.name != "gent.h"
                    and not path.match("client/cards/laws/*")
                    for line in path.read_text(errors="replace").splitlines()
                    if re.search(r"\b[Gg]ent\b", line)]
        self.assertEqual(mentions, ["CMakeLists.txt: matident_law(gent Gent)"])

    def test_links_lead_somewhere(self):
        for page in [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("examples/*.md")]:
            prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.S)
            for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
                with self.subTest(f"{page.name}: {path}#{anchor}"):
                    target = page.parent / path if path else page
                    self.assertTrue(target.exists())
                    if anchor:
                        titles = re.findall(r"^#+ (.*)", target.read_text(), re.M)
                        self.assertIn(anchor, [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
                                               for title in titles])


if __name__ == "__main__":
    unittest.main()
