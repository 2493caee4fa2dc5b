"""The options that a table needs: suggested where that is safe, and left blank where it is not."""

from collections.abc import Iterable

import attrs

from ratewell._records.read_options import AS_GIVEN, ReadOptions
from ratewell_reading.formats.raw import RawTable
from ratewell_reading.headers.expected import ExpectedColumns
from ratewell_reading.reader import Reader
from ratewell_reading.verdicts.verdict import Candidate, UnsettledError, Verdict


class Advice:
    """Each blank that the user must fill has a stand-in, so that the rest can be looked at."""

    def __init__(self, expected: ExpectedColumns, read: ReadOptions) -> None:
        self.expected, self.suggested = expected, read
        self.blanks, self.stand_ins = AS_GIVEN, AS_GIVEN
        self.open: dict[str, Verdict] = {}
        """By subject, whether it got a suggestion or a blank."""

    @property
    def for_trial(self) -> ReadOptions:
        read = self.suggested.updated(self.stand_ins)
        return read if self.expected.can_be_summed else attrs.evolve(read, sum_by=None)

    @property
    def asked(self) -> list[Verdict]:
        """The verdicts that only the user can settle."""
        return [verdict for verdict in self.open.values() if verdict.suggested is None]

    def suggest(self, options: ReadOptions) -> None:
        self.suggested = self.suggested.updated(options)

    def ask(self, blank: ReadOptions, stand_in: ReadOptions) -> None:
        self.blanks = with_blanks(self.blanks, blank)
        self.stand_ins = self.stand_ins.updated(stand_in)

    def start_again(self) -> None:
        """Forget what was asked, since the suggestions may have let the evidence settle it."""
        self.blanks, self.stand_ins = AS_GIVEN, AS_GIVEN
        self.open = {name: verdict for name, verdict in self.open.items() if verdict.suggested}

    def reader(self, table: RawTable, further: ReadOptions = AS_GIVEN) -> Reader:
        """Answer each open verdict until the table can be read. Raise if no option would do."""
        opening = list(table.warnings)
        while True:
            try:
                return Reader(table, self.expected, self.for_trial.updated(further))
            except UnsettledError as error:
                if all(verdict.subject in self.open for verdict in error.verdicts):
                    raise
                # The other verdicts may change once each row's account is known.
                is_of_the_id = error.verdicts[0].subject == self.expected.id_name
                self.answer(error.verdicts[:1] if is_of_the_id else error.verdicts)
            table.warnings[:] = opening

    def answer(self, verdicts: Iterable[Verdict]) -> None:
        for verdict in verdicts:
            self.open[verdict.subject] = verdict
            if verdict.suggested:
                self.suggest(own_options(verdict.suggested))
            else:
                self.ask(verdict._blank, verdict._stand_in)


def own_options(candidate: Candidate) -> ReadOptions:
    """Return a candidate's options as its own file takes them, though that is one of readings."""
    return candidate.options.readings or candidate.options


def with_blanks(read: ReadOptions, blanks: ReadOptions) -> ReadOptions:
    """Lay blanks over options. `updated` alone would give the word HEADER to one column only."""
    return attrs.evolve(read.updated(blanks), columns={**read.columns, **blanks.columns})
