"""Install other wastewater simulators in their own venvs and time them on BSM1.

Each peer has one script here, run as ``python SCRIPT TASK [--once]``, which prints one JSON line.
With ``--once`` it builds and solves a single time, as a user's script would: that process gives
the whole-command time. Without, it warms up first and gives the in-process times.
"""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
VENVS = HERE.parent / ".venvs"


@dataclass(frozen=True)
class Peer:
    script: str
    requirements: tuple[str, ...]
    tasks: tuple[str, ...] = ("steady",)
    executable: str | None = None  # a program it needs on PATH, which pip does not supply


PEERS = {
    "bsm2-python": Peer("run_bsm2_python.py", ("bsm2-python==0.0.16",), ("steady", "dry")),
    "qsdsan": Peer(
        "run_qsdsan.py",
        ("qsdsan==1.5.3", "exposan==1.5.3", "biosteam==2.53.11", "thermosteam==0.53.5"),
    ),
    "watertap": Peer("run_watertap.py", ("watertap==1.8.0",), executable="ipopt"),
}


class PeerUnavailable(RuntimeError):
    """This machine lacks something the peer needs. The message says what."""


def install(peer: str) -> Path:
    """Make the peer's venv if it is missing, unfinished or out of date; return its Python."""
    spec = _spec(peer)
    if spec.executable and not shutil.which(spec.executable):
        raise PeerUnavailable(f"{peer} needs an `{spec.executable}` executable on PATH")
    venv = VENVS / peer
    python = venv / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp, wanted = venv / "installed.txt", "\n".join(spec.requirements)
    if not (python.exists() and stamp.exists() and stamp.read_text() == wanted):
        _run(_python312(), "-m", "venv", "--clear", str(venv))
        _run(str(python), "-m", "pip", "install", "--quiet", *spec.requirements)
        stamp.write_text(wanted)
    return python


def measure(peer: str, task: str) -> dict[str, Any]:
    """Time a peer on a task, installing it first if need be. Keys ending in ``_s`` are seconds.

    A peer that cannot run here gives ``{"peer", "task", "skipped": reason}``.
    """
    spec = _spec(peer)
    if task not in spec.tasks:
        raise ValueError(f"{peer} has no task {task!r}; choose from {', '.join(spec.tasks)}")
    try:
        command = (str(install(peer)), str(HERE / spec.script), task)
    except PeerUnavailable as reason:
        return {"peer": peer, "task": task, "skipped": str(reason)}
    with tempfile.TemporaryDirectory() as scratch:  # for any file that a peer writes
        # This run goes first so that it fills the peer's disk caches for the next.
        figures = json.loads(_run(*command, cwd=scratch).splitlines()[-1])
        start = time.perf_counter()
        _run(*command, "--once", cwd=scratch)
        command_s = time.perf_counter() - start
    return {"peer": peer, "task": task, **figures, "command_s": command_s}


def _spec(peer: str) -> Peer:
    if peer not in PEERS:
        raise ValueError(f"unknown peer {peer!r}; choose from {', '.join(PEERS)}")
    return PEERS[peer]


def _python312() -> str:
    """Find Python 3.12, and try it: a version manager's shim can be on PATH and not work."""
    name = os.environ.get("FLOCSHEET_PEER_PYTHON") or "python3.12"
    if python := shutil.which(os.path.expanduser(name)):
        probe = [python, "-c", "import sys; sys.exit(sys.version_info[:2] != (3, 12))"]
        if subprocess.run(probe, capture_output=True, check=False).returncode == 0:
            return python
    raise PeerUnavailable(f"`{name}` is not a working Python 3.12; set FLOCSHEET_PEER_PYTHON")


def _run(*command: str, cwd: str | None = None) -> str:
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)} failed:\n{done.stderr[-2000:]}")
    return done.stdout
