"""The engine `cda` on a formula that is kept from one question to the next."""

from collections.abc import Iterator
from contextlib import contextmanager

from ocsp.astar.engines import ConflictDirected
from ocsp.astar.growing import GrowingFormula
from ocsp.astar.reencoding import is_tightened, is_worth_tightening
from ocsp.astar.sharing import Sharing
from ocsp.model.errors import LimitReached
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.question import Question
from ocsp.runtime.run import Run
from ocsp.runtime.settings import Settings

_UNTIGHTENED = 300_000_000  # work, after which narrower domains may be worth more than the formula
_LONGER = 4


class Shelf:
    """Holds the formula between uses. Stopped work may linger, so whoever uses it takes it away."""

    def __init__(self) -> None:
        self._formulas: list[GrowingFormula] = []

    def has(self, question: Question, settings: Settings) -> bool:
        return any(formula.suits(question, settings) for formula in self._formulas)

    @contextmanager
    def taken(self, question: Question, settings: Settings) -> Iterator[GrowingFormula]:
        """The one that is there if it suits, and else a new one."""
        kept, self._formulas = self._formulas, []
        kept = [each for each in kept if each.suits(question, settings)] or [
            GrowingFormula(settings)
        ]
        try:
            yield kept[0]
        except LimitReached:
            self._formulas = kept
            raise
        self._formulas = kept


class Resuming(ConflictDirected):
    def __init__(self, question: Question, settings: Settings, shelf: Shelf) -> None:
        super().__init__(question.scaled, settings)
        self._question, self._shelf = question, shelf

    @property
    def setup_work(self) -> int:
        return 0 if self._shelf.has(self._question, self.settings) else super().setup_work

    def search(self, bounds: Bounds, run: Run) -> None:
        if not is_tightened(self.scaled, self.settings):
            self._resume(bounds, run)
            return
        allowance = _UNTIGHTENED
        while not bounds.closed:
            with run.limited(allowance) as limited:
                self._resume(bounds, limited)
            if not bounds.closed and is_worth_tightening(self.scaled, bounds.ceiling, run):
                super().search(bounds, run)
            allowance *= _LONGER

    def _resume(self, bounds: Bounds, run: Run) -> None:
        question, settings = self._question, self.settings
        with (
            self._shelf.taken(question, settings) as kept,
            kept.posing(question, settings, run) as (formula, fixed),
        ):
            # What follows from this search's ceiling is tied to a literal that ends with it.
            encoding = formula.encoding
            meanwhile = encoding.cnf.new()
            shares = kept.has_own_names
            sharing = Sharing(encoding, bounds.exchange, run, -meanwhile) if shares else None
            try:
                formula.search([meanwhile, *fixed], sharing, kept.lessons).best(bounds)
            finally:
                encoding.cnf.exclusions.add((-meanwhile,))
