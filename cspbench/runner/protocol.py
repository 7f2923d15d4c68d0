"""What an external solver prints, in the XCSP competition's protocol. Memory use is bounded."""

import re

STATUSES = {
    "SATISFIABLE": "sat",
    "UNSATISFIABLE": "unsat",
    "OPTIMUM": "optimum",
    "UNKNOWN": "unknown",
    "UNSUPPORTED": "unsupported",
}
KEPT_BYTES = 2**14  # of the start, and again of the end
LONGEST_SOLUTION = 2**26

_COLOUR = re.compile(rb"\x1b\[[0-9;]*[A-Za-z]")
_MEANINGFUL = re.compile(rb"^([svod])[ \t]+(.*)", re.MULTILINE)
_NUMBER = re.compile(r"-?[0-9][0-9,]{0,400}")
_STATISTIC = re.compile(r"([A-Za-z_ ]+?)\s+([0-9][0-9,]{0,400})(?![0-9.])")


class Excerpt:
    """The start and the end of a stream."""

    def __init__(self) -> None:
        self.start = self.end = b""
        self.length = 0

    def feed(self, chunk: bytes) -> None:
        room = KEPT_BYTES - len(self.start)
        self.start += chunk[:room]
        self.end = (self.end + chunk[room:][-KEPT_BYTES:])[-KEPT_BYTES:]
        self.length += len(chunk)

    def text(self) -> str:
        left_out = self.length - len(self.start) - len(self.end)
        gap = f"\n[{left_out:,} bytes left out]\n".encode() if left_out else b""
        return _COLOUR.sub(b"", self.start + gap + self.end).decode(errors="replace")


class Transcript:
    def __init__(self) -> None:
        self.statuses: list[str] = []
        self.objective: int | None = None
        self.statistics: dict[str, int] = {}
        self.solutions_printed = 0
        self._unfinished = bytearray()
        self._solution = bytearray()
        self._complete = b""
        self._last_kind = b""

    @property
    def solution(self) -> str | None:
        """The last one that was printed whole."""
        is_bare = b"<" not in self._solution[:200]
        return (self._solution if is_bare else self._complete).decode(errors="replace") or None

    def feed(self, chunk: bytes) -> None:
        lines, newline, rest = chunk.rpartition(b"\n")
        if newline:
            for kind, text in _MEANINGFUL.findall(
                _COLOUR.sub(b"", bytes(self._unfinished) + lines)
            ):
                self._take(kind, text)
            self._unfinished.clear()
        if len(self._unfinished) < LONGEST_SOLUTION:
            self._unfinished += rest

    def _take(self, kind: bytes, text: bytes) -> None:
        if kind == b"v":
            if self._last_kind != b"v" or b"<instantiation" in text:
                self._solution.clear()
            if len(self._solution) < LONGEST_SOLUTION:
                self._solution += text + b"\n"
            if b"</instantiation>" in text:
                self._complete = bytes(self._solution)
                self.solutions_printed += 1
        else:
            self._take_short(kind, text[:500].decode(errors="replace").strip())
        self._last_kind = kind

    def _take_short(self, kind: bytes, text: str) -> None:
        if kind == b"s":
            status = STATUSES.get(text.upper().partition(" ")[0])
            if status and status not in self.statuses:
                self.statuses.append(status)
        elif kind == b"o":
            if number := _NUMBER.match(text):
                value = int(number[0].replace(",", ""))
                self.objective = value if abs(value) < 2**63 else None
        elif (statistic := _STATISTIC.match(text)) and len(self.statistics) < KEPT_BYTES:
            self.statistics[statistic[1].upper().replace("_", " ")] = int(
                statistic[2].replace(",", "")
            )
