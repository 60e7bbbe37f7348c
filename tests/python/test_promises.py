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


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.M | re.S)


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
    def walk_through(self, title):
        """Runs that section's commands in a stand-in for the clone, which it returns."""
        preamble, *sections = re.split(r"^## ", (ROOT / "docs/first-fit.md").read_text(), flags=re.M)
        [section] = [text for text in sections if text.startswith(title + "\n")]
        environment = {name: value for name, value in os.environ.items() if name != "MATIDENT_SERVER"}
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (folder / "examples").symlink_to(ROOT / "examples")
        (folder / "build").mkdir()
        (folder / "build/bin").symlink_to(BIN)
        run = subprocess.run(["bash", "-euc", "".join(blocks(preamble + section, "sh"))], cwd=folder,
                             env=environment, capture_output=True, text=True)
        self.assertEqual(run.returncode, 0, run.stderr)
        printed = " ".join(run.stdout.split())
        [quoted] = blocks(section, "text")
        for line in quoted.splitlines():
            # The last digits of an error bar differ between processors.
            self.assertIn(" ".join(line.split("±")[0].split()), printed)
        return folder

    def test_a_tensile_test(self):
        self.assertIn("*PLASTIC", (self.walk_through("A tensile test") / "steel.inp").read_text())

    def test_rubber(self):
        self.assertIn("*MULLINS EFFECT", (self.walk_through("Rubber") / "rubber.inp").read_text())

    def test_dma_sweeps(self):
        folder = self.walk_through("DMA sweeps")
        self.assertRegex((folder / "prony.mac").read_text(), "(?s)PRONY.*WLF")
        self.assertIn("<html", (folder / "dma.html").read_text())

    def test_dic(self):
        folder = self.walk_through("DIC")
        self.assertIn("*VISCOELASTIC", (folder / "my-test/card.inp").read_text().upper())
        self.assertIn("<html", (folder / "my-test/fit.html").read_text())

    def test_a_live_test(self):
        self.walk_through("A live test")

    def test_each_walk_through_is_run(self):
        for title in re.findall(r"^## (.*)", (ROOT / "docs/first-fit.md").read_text(), re.M):
            self.assertTrue(hasattr(self, "test_" + title.lower().replace(" ", "_")), title)

    def test_the_examples_say_which_run_from_a_clone(self):
        rows = re.findall(r"^\| (`.*?) \|.*\| (yes|no) \|$", (ROOT / "examples/README.md").read_text(), re.M)
        said = {name: answer == "yes" for names, answer in rows for name in re.findall(r"`(.*?)`", names)}
        self.assertEqual(set(said), {job.parent.name for job in ROOT.glob("examples/*/job.yaml")})
        for job in ROOT.glob("examples/*/*.yaml"):
            if job.name == "truth.yaml":
                continue
            with self.subTest(job):
                # It reads each file, and sets the model up.
                check = subprocess.run([BIN / "matident", "check", job], capture_output=True, text=True)
                self.assertEqual(check.returncode == 0, said[job.parent.name], check.stderr)
                self.assertEqual("there is no file" in check.stderr, not said[job.parent.name])

    def test_the_index_names_each_page(self):
        named = set(re.findall(r"\]\(([\w-]+\.md)", (ROOT / "docs/README.md").read_text()))
        self.assertEqual(named | {"README.md"}, {page.name for page in ROOT.glob("docs/*.md")})

    def test_a_law_is_one_file_one_line_and_its_cards(self):
        law = (ROOT / "core/material/laws/gent.h").read_text()
        self.assertEqual(blocks((ROOT / "docs/extending.md").read_text(), "cpp")[0], law)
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
