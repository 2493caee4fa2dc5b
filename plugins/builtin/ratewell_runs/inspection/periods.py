"""Whether a file's periods call for --read-to-read or --sum-by."""

from collections.abc import Callable

import attrs

from ratewell._records.messages import Message
from ratewell._records.read_options import ReadOptions
from ratewell_runs.bill_flags import PARTS_BY
from ratewell_runs.inspection.advice import Advice
from ratewell_runs.inspection.trial import MANY, Trial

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
    trial, said = try_with(advice.for_trial), list[str]()
    if {"account", "month"} & {*advice.blanks.columns, *advice.blanks.defaults}:
        return trial, said  # its rows seem to repeat only because they have no id or period yet
    shared = sum(times for note, times in trial.notes.items() if note.code == "shared_read_date")
    one_bill_each = trial.accounts == trial.results
    if shared > MANY * trial.results or (read_dates and (shared or one_bill_each)):
        advice.suggest(read_to_read=True)
        said.append(Message(_READ_DATES, "read_to_read"))
        trial = try_with(advice.for_trial)
    if advice.sums_days:
        said.append(Message(_DAYS, "sum_by"))
    for way, note in PARTS_BY.items():
        if note in trial.notes and not advice.suggested.sum_by:
            summed = try_with(attrs.evolve(advice.for_trial, sum_by=way))
            if len(summed.rejects) <= len(trial.rejects):
                advice.suggest(sum_by=way)
                said.append(Message(_PARTS.format(way), "sum_by"))
                trial = summed
    return trial, [*said, *(Message(f"some bills get the note: {n}", n.code) for n in trial.notes)]
