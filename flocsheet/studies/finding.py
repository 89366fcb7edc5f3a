"""What the answers of capacity, compare and sensitivity have in common."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from flocsheet.flowsheet.errors import NoSolutionError
from flocsheet.result import ANSWERED, FORMAT, Result


@dataclass(frozen=True, eq=False, repr=False)
class Finding:
    status: str
    reason: str
    """Why there is no answer."""
    warnings: tuple[str, ...]
    result: Result
    """The plant that it is about."""

    @property
    def ok(self) -> bool:
        return self.status in ANSWERED

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        said = {} if self.ok else {"reason": self.reason}
        values = self.result.to_dict()["values"] if self.ok else {}
        rest = {"warnings": list(self.warnings), "values": values}
        return {"format": FORMAT, "status": self.status, **said, **rest}

    def _need_answer(self) -> None:
        if not self.ok:
            raise NoSolutionError(f"There is no answer ({self.status}). {self.reason}")

    def __repr__(self) -> str:
        said = f"{self.status}; {self.reason}" if self.reason else self.status
        return f"<{type(self).__name__} of {self.result.case.name!r}: {said}>"
