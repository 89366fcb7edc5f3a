"""Loading a user's own units and kinetic models from Python files named on the command line."""

from __future__ import annotations

import runpy
import traceback
from collections.abc import Iterable
from pathlib import Path

from flocsheet.flowsheet.errors import InputError
from flocsheet.flowsheet.kinetics import Kinetics
from flocsheet.flowsheet.part import Unit


def load_plugins(paths: Iterable[Path]) -> list[type]:
    """The classes in these files that declare a `type` or a `model`."""
    classes = []
    for path in paths:
        try:
            names = runpy.run_path(str(path), run_name=f"flocsheet_plugin_{path.stem}")
        except OSError as error:
            raise InputError(
                f"{path}: cannot be read ({error.strerror}). Check the path."
            ) from None
        except Exception as error:  # the user's code, which may raise anything
            lines = [
                f.lineno
                for f in traceback.extract_tb(error.__traceback__)
                if f.filename == str(path)
            ]
            place = f"{path}, line {lines[-1]}" if lines else str(path)
            raise InputError(
                f"{place}: {type(error).__name__}: {error}. Correct the file."
            ) from None
        found = [
            each
            for each in names.values()
            if isinstance(each, type) and issubclass(each, Unit | Kinetics)
            if vars(each).get("type") or vars(each).get("model")
        ]
        if not found:
            raise InputError(
                f"{path}: defines no Unit with a `type`, nor Kinetics with a `model`. Add one."
            )
        classes += found
    return classes
