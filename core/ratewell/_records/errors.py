"""Every error that Ratewell raises on purpose."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Self

import attrs

from ratewell._records.display import show
from ratewell._records.messages import cause_and_remedies
from ratewell._records.remedies import Remedy, with_remedies

_LONGEST_VALUE_SHOWN = 60


class RatewellError(Exception):
    """The base class. Its message is written for the person who ran the command.

    `code`, where there is one, tells a program which error it is. `cause` is the message without
    its `remedies`, for a page or a report to word in its own way.
    """

    code = ""

    def __init__(self, *args: object, code: str = "", remedies: Iterable[Remedy] = ()) -> None:
        self.remedies = tuple(remedies)
        if len(args) == 1 and isinstance(args[0], str):
            cause, self.remedies = cause_and_remedies(args[0], self.remedies)
            args = (cause,)
        super().__init__(*args)
        self.code = code or self.code

    @property
    def cause(self) -> str:
        return super().__str__()

    def __str__(self) -> str:
        return with_remedies(self.cause, self.remedies)


def _as_tuple(remedies: Iterable[Remedy]) -> tuple[Remedy, ...]:
    return tuple(remedies)


@attrs.frozen
class Problem:
    """One thing wrong with an input. `index` counts from 0 among the rows given together."""

    cause: str
    column: str = ""
    value: str = ""
    index: int | None = None
    table: str = ""
    """The table that holds the row, such as `readings`, if it is not the main input."""
    code: str = attrs.field(default="", eq=False)
    remedies: tuple[Remedy, ...] = attrs.field(default=(), converter=_as_tuple, kw_only=True)

    @property
    def reason(self) -> str:
        """The cause and its remedies, as the terminal and a file of rejects word them."""
        return with_remedies(self.cause, self.remedies)

    def __str__(self) -> str:
        return with_remedies(self._placed_cause(), self.remedies)

    def _placed_cause(self) -> str:
        value = self.value
        if len(value) > _LONGEST_VALUE_SHOWN:
            value = value[:_LONGEST_VALUE_SHOWN] + "..."
        place = f"{self.column} {value!r}" if value else self.column
        row = f"{self.table} row {(self.index or 0) + 1}" if self.table else ""
        return ": ".join(filter(None, [row, place, self.cause]))


class InputError(RatewellError):
    """An input cannot be used. Raised in a hook, it rejects that account and no other."""

    problems: tuple[Problem, ...]

    def __init__(
        self,
        cause: str,
        column: str = "",
        value: object = None,
        *,
        index: int | None = None,
        code: str = "",
        remedies: Iterable[Remedy] = (),
    ) -> None:
        cause, remedies = cause_and_remedies(cause, remedies)
        super().__init__(cause, code=code, remedies=remedies)
        self.problems = (Problem(cause, column, show(value), index, code=code, remedies=remedies),)

    @classmethod
    def of(cls, problems: Iterable[Problem]) -> Self:
        """Return one error that reports several problems together."""
        error = cls("")
        error.problems = tuple(problems)
        error.code = next((problem.code for problem in error.problems if problem.code), "")
        remedies = (remedy for problem in error.problems for remedy in problem.remedies)
        error.remedies = tuple(dict.fromkeys(remedies))
        return error

    @property
    def cause(self) -> str:
        return "; ".join(problem._placed_cause() for problem in self.problems)

    def __str__(self) -> str:
        return "; ".join(map(str, self.problems))


class FileError(RatewellError):
    """A whole file cannot be read or written."""


@attrs.frozen
class Mistake:
    """One thing wrong in a rulebook, for a form or an editor to point at."""

    cause: str
    line: int | None = None
    key: tuple[str | int, ...] = ()
    """The way to it from the top of the file: `("charge", 0, "price")`. It may be one to add."""
    place: str = ""
    """Its part of the file in words, such as `charge "base", tier 2`."""
    example: str = ""


class RatesError(RatewellError):
    """A rates file is wrong. `figures` names any at fault, and a rulebook has its `mistakes`."""

    def __init__(
        self,
        *args: object,
        code: str = "",
        figures: Iterable[str] = (),
        mistakes: Iterable[Mistake] = (),
        remedies: Iterable[Remedy] = (),
    ) -> None:
        super().__init__(*args, code=code, remedies=remedies)
        self.figures = tuple(figures)
        self.mistakes = tuple(mistakes)


class MissingRatesError(RatesError):
    """The run needs figures that no rates file gives. `names` lists all of them."""

    code = "missing_rates"

    def __init__(
        self, message: str, names: tuple[str, ...] = (), *, remedies: Iterable[Remedy] = ()
    ) -> None:
        super().__init__(message, remedies=remedies)
        self.names = names


class PluginError(RatewellError):
    """A plugin is absent, does not load, or broke a hook's contract."""


class CellError(ValueError):
    """A text is not a value of its column. `remedies` would settle it for a whole file."""

    def __init__(self, cause: str, code: str, remedies: Iterable[Remedy] = ()) -> None:
        super().__init__(cause)
        self.code, self.remedies = code, tuple(remedies)


class FallingLimitsError(ValueError):
    """A tier ends at `later`, below the `earlier` one. A user's rates file may be the cause."""

    def __init__(self, cause: str, earlier: Decimal, later: Decimal) -> None:
        super().__init__(cause)
        self.earlier, self.later = earlier, later


class UnknownFigureError(LookupError):
    """A hook asked for a figure that its district does not declare."""

    code = "unknown_figure"
