"""The `flocsheet` command."""

from __future__ import annotations

import gc
import os


def main() -> None:
    # Threads only slow the algebra of small matrices, and this must be said before numpy loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and assembly make many objects and free few, so collect less often.
    gc.set_threshold(100_000, 20, 100)
    from flocsheet.cli.app import app

    try:
        app(prog_name="flocsheet")
    finally:
        gc.freeze()  # spares the last collection, as the process is about to end
