"""10,000 samples of BSM1, by the command, on one worker and on two.

Each time is that of the whole process. Run with `python -m benchmarks.uncertainty`.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from flocsheet.library.trains import starter

SAMPLES = 10_000


def _run(case: Path, samples: int, jobs: int) -> tuple[float, float, dict[str, Any]]:
    """Seconds, the peak MB of the largest process, and the answer."""
    command = [sys.executable, "-m", "flocsheet", "uncertainty", str(case), "--json"]
    command += ["--samples", str(samples), "--jobs", str(jobs)]
    with tempfile.TemporaryFile() as printed:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=printed)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        printed.seek(0)
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
        return seconds, peak, json.load(printed)


def measure(samples: int = SAMPLES) -> dict[str, float]:
    """The starter's 14 usual inputs, each within 20 %: the feed and the rate constants."""
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder, "bsm1.toml")
        case.write_text(starter("bsm1"), encoding="utf-8")
        one, peak, answer = _run(case, samples, jobs=1)
        two, _, shared = _run(case, samples, jobs=2)
    if shared != answer:
        raise RuntimeError("Two workers gave another answer than one.")
    return {
        "one_worker_s": one,
        "two_workers_s": two,
        "speed_up": one / two,
        "peak_memory_mb": peak,
        "share_solved": answer["counts"].get("solved", 0) / samples,
    }


if __name__ == "__main__":
    print(json.dumps(measure(), indent=2))
