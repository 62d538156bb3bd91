"""nec2c as a subprocess: the reference engine. It only ever sees cards that we wrote, and touches no file."""

from __future__ import annotations

from dataclasses import dataclass
from subprocess import PIPE, Popen, TimeoutExpired

from necio.cards import write_cards
from necio.engines.base import describe_exit, time_limit, timed_out
from necio.errors import EngineError, ListingError
from necio.listing import printed_solutions
from necio.model import Model
from necio.response import Solution


@dataclass
class Nec2c:
    path: str
    timeout: float | None = None
    name: str = "nec2c"
    rounds: bool = True
    thick_wire: bool = True

    def version(self) -> str:
        status, output, said = self._call(["-v"], "", min(self.timeout or 10, 10))
        return (output + said).strip().partition("\n")[0] if status == 0 and output + said else "nec2c"

    def run(self, model: Model, *, for_ports: bool = False) -> list[Solution]:
        deck = write_cards(model.cards())
        seconds = time_limit(model, self.timeout)
        status, listing, said = self._call(["-i", "/dev/stdin", "-o", "/dev/stdout"], deck, seconds)
        if status or not listing:
            last_paragraph = listing.strip().rpartition("\n\n")[2]
            last_words = " ".join((said.strip() or last_paragraph).split())[-200:]
            reason = f": {last_words!r}" if last_words else " and wrote no listing"
            raise EngineError(f"{model.name}: nec2c {describe_exit(status)}{reason}")
        try:
            solutions = printed_solutions(listing, "nec2c's listing", with_currents=for_ports)
        except ListingError as cause:
            raise EngineError(f"{model.name}: {cause}") from None
        wanted = [len(case.segment_sources) for case in model.cases for _ in range(case.sweep.count)]
        if [len(solution.sources) for solution in solutions] != wanted:
            raise EngineError(f"{model.name}: nec2c's listing lacks some of the {len(wanted)} solutions asked for")
        return solutions

    def _call(self, arguments: list[str], deck: str, seconds: float) -> tuple[int, str, str]:
        """Its exit status, its output, and its complaints."""
        try:
            process = _Process([self.path, *arguments], stdin=PIPE, stdout=PIPE, stderr=PIPE, bufsize=0)
        except OSError as cause:
            raise EngineError(f"nec2c cannot be started from {self.path}: {cause.strerror}") from None
        with process:
            try:
                output, said = process.communicate(deck.encode(), seconds)
            except TimeoutExpired:
                raise timed_out("nec2c", seconds) from None
            finally:
                process.kill()
        return process.returncode, output.decode("latin-1"), said.decode("latin-1")


class _Process(Popen[bytes]):
    def wait(self, timeout: float | None = None) -> int:
        """Called once its output has ended. With a timeout, Popen would poll, and sleep a millisecond each run."""
        return super().wait()
