"""What tests share."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

import flocsheet as fs
from flocsheet.cli.app import app

ROOT = Path(__file__).parent.parent
CASES = ROOT / "cases"


def shared_file(name):
    """A data file that may not be redistributed; the test is skipped without it."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"{name} is not redistributed; put it in ../shared to run this test")
    return path


def run(*arguments):
    """The command, in process. The result has exit_code, stdout and stderr."""
    return CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)


def run_json(*arguments):
    return json.loads(run(*arguments, "--json").stdout)


def textbook_plant(changes=None):
    """One mixed tank and an ideal clarifier, for which closed forms exist."""
    return fs.load(CASES / "textbook.toml").changed(changes or {})
