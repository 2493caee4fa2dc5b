"""Whether a file's periods call for --read-to-read or --sum-by."""

from collections.abc import Callable

import attrs

from ratewell._inputs.options import ReadOptions
from ratewell._records.messages import Message
from ratewell._running.inspection.advice import Advice
from ratewell._running.inspection.trial import MANY, Trial

_READ_DATES = "the dates are those of reads, so the command has --read-to-read"
_DAYS = "each row is a day or a part of one, so the command has --sum-by month"
_PARTS = (
    "some accounts' rows look like parts of one bill, so the command has --sum-by {}; "
    "leave it out if each row is a bill of its own"
)


def advise_on_periods(
    advice: Advice, try_with: Callable[[ReadOptions], Trial], *, read_dates: bool
) -> tuple[Trial, list[str]]:
    """The trial under the options that are then suggested, and the reasons for them.

    `read_dates`: the headers say that the dates are those of reads.
    """
    trial, said = try_with(advice.working), list[str]()
    if {"account", "month"} & {*advice.blanks.columns, *advice.blanks.defaults}:
        return trial, said  # its rows seem to repeat only because they have no id or period yet
    shared = sum(times for note, times in trial.notes.items() if note.code == "shared_read_date")
    if shared > MANY * trial.results or (
        read_dates and (shared or trial.accounts == trial.results)
    ):
        advice.suggest(read_to_read=True)
        said.append(Message(_READ_DATES, "read_to_read"))
        trial = try_with(advice.working)
    if advice.sums_days:
        said.append(Message(_DAYS, "sum_by"))
    parts = " ".join(note for note in trial.notes if note.code == "parts_of_a_bill")
    for way in () if advice.suggested.sum_by else ("month", "period"):
        if f"--sum-by {way}" in parts:
            summed = try_with(attrs.evolve(advice.working, sum_by=way))
            if summed.rejects.height <= trial.rejects.height:
                advice.suggest(sum_by=way)
                said.append(Message(_PARTS.format(way), "sum_by"))
                trial = summed
                break
    return trial, [*said, *(Message(f"some bills get the note: {n}", n.code) for n in trial.notes)]
