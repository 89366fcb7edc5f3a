"""Letting Ctrl-C through CasADi."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class _Ear:
    heard = False

    def __call__(self, *_: Any) -> None:
        self.heard = True
        raise KeyboardInterrupt


@contextmanager
def interruptible() -> Iterator[None]:
    """CasADi turns Ctrl-C inside a solver into a failed solve. Make it an interruption again."""
    is_main = threading.current_thread() is threading.main_thread()
    outer = signal.getsignal(signal.SIGINT)
    if not is_main or not (outer is signal.default_int_handler or isinstance(outer, _Ear)):
        yield
        return
    ear = outer if isinstance(outer, _Ear) else _Ear()
    signal.signal(signal.SIGINT, ear)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, outer)
        if ear.heard:
            raise KeyboardInterrupt
