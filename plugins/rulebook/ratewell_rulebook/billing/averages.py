"""Earlier use, averaged and scaled to one bill: for the winter average, and for a leak."""

from collections.abc import Sequence
from decimal import Decimal

import attrs

from ratewell import Period, Reading, Schedule, WindowUse, settled, use_in_window
from ratewell_rulebook.billing.drafts import Draft, as_billed
from ratewell_rulebook.rules import USE, Rulebook
from ratewell_rulebook.spans import Length


@attrs.define
class Sample:
    """The use in some days, in the rulebook's unit, and the months that they count as."""

    period: Period
    use: Decimal
    months: Decimal


def sample_of(found: WindowUse, months: Decimal, book: Rulebook, schedule: Schedule) -> Sample:
    assert book.meter and book.unit
    if book.meter.counts_as:
        use = as_billed(found.use_in(book.meter.unit), book, schedule)
    else:
        use = found.use_in(book.unit)
    return Sample(found.window, use, months)


def whole_bill(reading: Reading, book: Rulebook, schedule: Schedule) -> Sample:
    period = reading.period
    return sample_of(use_in_window([reading], period), Decimal(period.months), book, schedule)


def bill_as_charged(reading: Reading, book: Rulebook, schedule: Schedule) -> Sample:
    """Return a whole bill, with its months prorated where the rulebook prorates a bill's."""
    sample = whole_bill(reading, book, schedule)
    return attrs.evolve(sample, months=book.per.months_in(Length(sample.period, sample.months)))


def average_for_bill(samples: Sequence[Sample], when: str, section: str, draft: Draft) -> Decimal:
    """Return what the bill's period would use at the samples' pace. `when` starts the working."""
    per = draft.book.per
    total = sum((sample.use for sample in samples), Decimal(0))
    if per.days:
        word = "day"
        sampled = Decimal(sum(sample.period.days for sample in samples))
        billed = per.count(draft.length) * per.days
    else:
        word = "month"
        sampled = sum((sample.months for sample in samples), Decimal(0))
        billed = per.months_in(draft.length)
    average = settled(total * billed / sampled)
    unit = draft.book.columns[USE].unit
    template = "{}, the use was {} {} in {} {}(s): {} a {}, and so {} for this bill"
    draft.say(section, template, when, total, unit, sampled, word, total / sampled, word, average)
    return average
