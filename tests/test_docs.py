"""Every example in the manual is run, and every link in it leads somewhere."""

import re
import runpy
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
from support import CASES, ROOT, run

import flocsheet as fs

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def run_line(line):
    """What a line of shell prints; a line that redirects writes its file instead."""
    words = shlex.split(line, comments=True)
    target = words[words.index(">") + 1] if ">" in words else None
    answer = run(*words[1 : words.index(">") if target else None])
    assert answer.exit_code == 0, f"{line}\n{answer.stderr}"
    if target:
        Path(target).write_text(answer.stdout)
    return answer.stdout


def words_of(text):
    return [" ".join(line.split()) for line in text.splitlines() if line.strip() not in ("", "...")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, tmp_path, monkeypatch):
    """A toml block that starts `# NAME.toml` is saved; an `output` block is checked."""
    shutil.copytree(CASES, tmp_path / "cases")
    monkeypatch.chdir(tmp_path)
    text, namespace, printed = page.read_text(), {"__name__": "manual"}, ""
    for language, code in BLOCK.findall(text):
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        elif language == "toml":
            if "format" in tomllib.loads(code):
                fs.loads(code)
            if named := re.match(r"# (\S+\.toml)\n", code):
                Path(named[1]).write_text(code)
        elif language == "sh":
            lines = code.replace("\\\n", " ").splitlines()
            printed = "".join(run_line(line) for line in lines if line.startswith("flocsheet"))
        elif language == "output":
            assert [line for line in words_of(code) if line not in words_of(printed)] == []
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", BLOCK.sub("", text))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_the_reference_matches_the_declarations():
    written = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))["reference"]()
    assert (ROOT / "docs" / "reference.md").read_text() == written, "run `make reference`"
