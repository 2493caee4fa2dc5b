"""Which columns say what time a row is for."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import pairwise, permutations
from statistics import median_low

import attrs

from ratewell._records.periods import DAYS_IN_A_MONTH, ONE_DAY
from ratewell._records.read_options import ReadOptions
from ratewell._records.remedies import Remedy
from ratewell_reading.headers.recognition import MONTH_ALONE, Recognition
from ratewell_reading.headers.samples import MOST, NEARLY_ALL
from ratewell_reading.verdicts.questions import Question, Standing, Way, found_way, name_the_column
from ratewell_reading.verdicts.unit import why_not_a_years_use
from ratewell_text.alternatives import FISCAL_YEAR, MONTH
from ratewell_text.dates import parse_fiscal_year
from ratewell_text.header_words import describes_beside
from ratewell_text.headers import likeness
from ratewell_text.layout import PERIOD_COLUMNS, PERIOD_NAMES
from ratewell_text.option_words import remedies_for

_START, _END = PERIOD_COLUMNS
_ANOTHER_EVENT = {
    *("due", "paid", "pay", "payment", "print", "printed", "next", "move", "connect", "connected"),
    *("install", "installed", "created", "updated", "fetched", "exported", "run"),
}
_SHORTEST_CYCLE, _LONGEST_CYCLE, _YEAR, _LEEWAY = 24, 100, 365, 10
"""In days. A longer period than a cycle is usual only as a year, or if most rows share it."""
_FAR, _MONTHS_IN_A_YEAR = 62, 12
_MOST_DATES, _SOME = 8, 0.25
_WHOLE_MONTHS = "they span whole months"


def period_question(seen: Recognition) -> Question:
    named = _named_way(seen)
    if named and named.standing >= Standing.OURS and len(named.places) != 1:
        ways = [named]
    else:
        ways = _all_ways(seen, named)
    question = Question(
        subject="period",
        text="which columns give each row's period?",
        ways=ways,
        stand_in=ReadOptions(defaults={"month": f"{date.today():%Y-%m}"}),
    )
    if not question.chosen():
        _word_the_question(seen, question, named)
    return question


def _named_way(seen: Recognition) -> Way | None:
    """Return the way that the options and the headers' words give, if they give a whole period."""
    dates = [name for name in PERIOD_COLUMNS if name in seen.found]
    if seen.given & set(PERIOD_COLUMNS):
        places = {name: seen.found[name] for name in PERIOD_NAMES if name in seen.found}
        return Way(places, Standing.STATED, "the dates that are set")
    month = found_way(seen, ["month"]) if "month" in seen.found else None
    if month is None and "month" in seen.given:
        month = Way({}, Standing.STATED, "the month that is set")
    if len(dates) == 2:
        pair = found_way(seen, dates)
        if pair.standing != Standing.OURS:
            _judge_lengths(seen, pair)
        is_overruled = month and month.standing == Standing.STATED and pair.is_doubted
        return month if is_overruled else pair
    if month is None and "fiscal_year" in seen.found:
        return _with_lone_date(seen, found_way(seen, ["fiscal_year"]), dates)
    if month is None and "fiscal_year" in seen.given:
        return Way({}, Standing.STATED, "the fiscal year that is set")
    return _with_lone_date(seen, month, dates) if month and month.places else month


def _with_lone_date(seen: Recognition, whole: Way, dates: Sequence[str]) -> Way:
    """Return the month or year, cut short or drawn out by one date of the period."""
    if not dates:
        return whole
    way = found_way(seen, [*whole.places, *dates])
    if way.standing != Standing.OURS:
        _judge_lengths(seen, way)
        changes_months = typical_months(seen, way) != typical_months(seen, whole)
        if changes_months and "month" in way.places and not way.is_doubted:
            way.doubt("date_outside", "the date lies well outside the month")
    is_overruled = whole.standing == Standing.STATED and way.standing != Standing.STATED
    return whole if way.is_doubted and is_overruled else way


def _all_ways(seen: Recognition, named: Way | None) -> list[Way]:
    places = [*seen.free(), *(seen.found[name] for name in PERIOD_NAMES if name in seen.found)]
    places = sorted(set(places))
    dates = [at for at in places if seen.holds_dates(at)][:_MOST_DATES]
    others = _pairs(seen, dates) + [_lone_date(seen, at) for at in dates]
    others += _months_and_years(seen, [at for at in places if at not in dates])
    others = [way for way in others if not named or way.places != named.places]
    if named and not seen.shape.made:
        if "fiscal_year" in named.places:
            _judge_the_fiscal_year(seen, named, others)
        else:
            _judge_by_the_other_dates(seen, named, others)
            _judge_months_with_no_year(seen, named)
    elif any(way.standing > Standing.POSSIBLE and not way.is_ruled_out for way in others):
        _demote_lone_dates(others)
    ways = [named, *others] if named else others
    for way in list(ways):
        if _is_by_month(way) and not way.is_ruled_out:
            ways += _judge_spacing(seen, way)
    if not named:
        for way in ways:
            if way.standing == Standing.LIKELY:
                _judge_by_the_other_dates(seen, way, [w for w in others if w is not way])
    return ways


def _pairs(seen: Recognition, dates: Sequence[int]) -> list[Way]:
    """Return each two dates that lie a billing cycle apart."""
    ways = []
    for start, end in permutations(dates, 2):
        way = Way({_START: start, _END: end}, Standing.POSSIBLE)
        is_stated_otherwise = any(
            name in seen.found and name not in seen.likeness and seen.found[name] != place
            for name, place in way.places.items()
        )
        lengths = _lengths(seen, way)
        if is_stated_otherwise or not lengths or median_low(lengths) < _SHORTEST_CYCLE:
            continue
        _judge_lengths(seen, way)
        if way.is_doubted or (seen.words(start) | seen.words(end)) & _ANOTHER_EVENT:
            continue
        if reason := _why_a_period(seen, way):
            way.standing = Standing.LIKELY
            way.support("like_a_period", reason)
        ways.append(way)
    return ways


def _why_a_period(seen: Recognition, way: Way) -> str | None:
    """Return what shows two dates to be a period, and not a bill's date and its due date."""
    start, end = way.places[_START], way.places[_END]
    spans = [span for span in _spans(seen, way) if span]
    if _are_named_as_a_pair(seen, start, end):
        return "their headers name a beginning and an end"
    follow = [
        (later[0] - earlier[1]).days in (0, 1)
        for own in seen.by_account(_spans(seen, way))
        for earlier, later in pairwise(sorted(set(own)))
    ]
    if len(follow) > 2 and _share(follow) >= NEARLY_ALL:
        return "each starts where the one before ends"
    whole = [first.day == 1 and 1 in (last.day, (last + ONE_DAY).day) for first, last in spans]
    if _share(whole) >= NEARLY_ALL:
        return _WHOLE_MONTHS
    return None


def _are_named_as_a_pair(seen: Recognition, start: int, end: int) -> bool:
    """Say whether two headers differ as `Svc From` and `Svc To`, or `Prior Read` and `Read`, do."""
    first, last = seen.words(start) - {"date"}, seen.words(end) - {"date"}
    only_first, only_last = first - last, last - first
    return (
        bool(only_first) and only_first <= {"start", "previous"} and only_last <= {"end", "current"}
    )


def _lone_date(seen: Recognition, place: int) -> Way:
    """Return one date as a row's day, if an account's rows are days, or else as its month."""
    way = Way({"month": place}, Standing.POSSIBLE, f"the month of {seen.called(place)}")
    days = seen.accounts.days(place)
    by_account = seen.by_account(days)
    steps = [(b - a).days for own in by_account for a, b in pairwise(sorted(set(own)))]
    clocks = [at for at in seen.free() if seen.holds_times(at)]
    moments = zip(*map(seen.accounts.cells, (place, *clocks)), strict=True)
    times = sum(len(set(own)) for own in seen.by_account(list(moments)))
    has_hours = times > sum(len(set(own)) for own in by_account)
    is_daily = median_low(steps) == 1 if steps else has_hours
    if seen.words(place) & _ANOTHER_EVENT:
        way.rule_out("another_event", "its header names another event")
    elif is_daily and times >= MOST * len(days):
        label = f"{seen.called(place)} as the day, with each month's rows added up"
        way = Way({"date": place}, Standing.POSSIBLE, label, ReadOptions(sum_by="month"))
        way.support("daily_rows", "an account's rows are days or hours")
        way.is_ruled_out = not seen.expected.can_be_summed
    elif not steps and _is_scattered(days):
        way.rule_out("scattered_dates", "each account has its own, and they are far apart")
    return way


def _months_and_years(seen: Recognition, places: Iterable[int]) -> list[Way]:
    ways = []
    for place in places:
        if likeness(seen.table.headers[place], FISCAL_YEAR) or "fiscal" in seen.words(place):
            if seen.fit(place, FISCAL_YEAR) >= NEARLY_ALL:
                ways.append(Way({"fiscal_year": place}, Standing.POSSIBLE))
        elif seen.found.get("month") == place:
            ways.append(Way({"month": place}, Standing.POSSIBLE))
        elif seen.share_of_months(place) >= NEARLY_ALL and not seen.words(place) & _ANOTHER_EVENT:
            months = seen.accounts.months(place)
            if _month_steps(seen, months) or not _is_scattered(months):
                ways.append(Way({"month": place}, Standing.LIKELY))
                ways[-1].support("like_a_period", "it holds months")
    return ways


def _demote_lone_dates(ways: Sequence[Way]) -> None:
    """Leave out a likely pair's own dates, which would only repeat it."""
    pairs = [way for way in ways if way.standing == Standing.LIKELY and _END in way.places]
    paired = {place for way in pairs for place in way.places.values()}
    for way in ways:
        if way.places.get("month") in paired:
            way.is_ruled_out = True


def _judge_lengths(seen: Recognition, way: Way) -> None:
    lengths = _lengths(seen, way)
    if not lengths:
        return
    typical = median_low(lengths)
    alike = [abs(length - typical) <= _LEEWAY for length in lengths]
    is_shared = _share(alike) > MOST and typical < _YEAR

    def is_usual(length: int) -> bool:
        if length <= _LONGEST_CYCLE or abs(length - _YEAR) <= _LEEWAY:
            return True
        if "fiscal_year" in way.places:
            return length < _YEAR
        return is_shared and abs(length - typical) <= _LEEWAY

    if _share(not is_usual(length) for length in lengths) > _SOME:
        shortest, longest = min(lengths), max(lengths)
        days = f"{longest}" if shortest == longest else f"from {shortest} to {longest}"
        way.doubt("uneven_periods", f"its periods last {days} days")


def _judge_the_fiscal_year(seen: Recognition, way: Way, others: Sequence[Way]) -> None:
    """Weigh whether a fiscal year is the time that is billed, or only a label on a shorter bill."""
    shorter = [
        other
        for other in others
        if other.standing == Standing.LIKELY and not other.is_ruled_out
        if typical_months(seen, other) < _MONTHS_IN_A_YEAR
    ]
    # Instalments and deadlines fall on the first of a month too, so whole months prove nothing.
    periods = [other for other in shorter if not _only_spans_whole_months(other)]
    if not _bills_by_the_month(seen):
        # A yearly bill has a date and instalments, so only another period speaks against it.
        pairs = [other for other in periods if _END in other.places]
        _judge_by_the_other_dates(seen, way, pairs)
    elif periods and way.standing == Standing.NAMED:
        way.rule_out("other_dates", "beside a shorter period, a year is only a label")
    else:
        _judge_by_the_other_dates(seen, way, others)
        is_a_whole_year = len(way.places) == 1
        if is_a_whole_year and not way.is_doubted and (reason := why_not_a_years_use(seen)):
            way.doubt("implausible_use", reason)


def _only_spans_whole_months(way: Way) -> bool:
    return any(evidence.text == _WHOLE_MONTHS for evidence in way.evidence)


def _judge_by_the_other_dates(seen: Recognition, way: Way, others: Sequence[Way]) -> None:
    """Doubt a way that the rest of the row belies, and drop it for a pair that is plainly right."""
    others = [other for other in others if not other.is_ruled_out]
    pairs = [o for o in others if o.standing == Standing.LIKELY and _END in o.places]
    is_pair = set(way.places) == set(PERIOD_COLUMNS)
    if way.is_doubted:
        if is_pair and any(_has_usual_names(seen, pair) for pair in pairs):
            way.is_ruled_out = True
        return
    if not way.places or (way.standing >= Standing.OURS and not _bills_by_the_month(seen)):
        return
    if is_pair and _are_named_as_a_pair(seen, way.places[_START], way.places[_END]):
        pairs = [
            pair
            for pair in pairs
            if _are_named_as_a_pair(seen, pair.places[_START], pair.places[_END])
            or (pair.places[_START] == way.places[_START] and _has_usual_names(seen, pair))
        ]
    for pair in pairs:
        months = typical_months(seen, pair)
        if months != typical_months(seen, way) and "months" not in {*seen.found, *seen.given}:
            headers = " and ".join(map(seen.called, pair.places.values()))
            way.doubt("other_dates", f"{headers} span {months} month{'s' if months > 1 else ''}")
            return
    for other in others:
        place = other.places.get("month", other.places.get("date"))
        if place is None or place in way.places.values():
            continue
        if reason := _how_it_belies(seen, way, place):
            weigh = way.contest if "fiscal_year" in way.places else way.doubt
            weigh("other_dates", f"{seen.called(place)} {reason}")
            return


def _judge_months_with_no_year(seen: Recognition, way: Way) -> None:
    if "month" not in way.places or seen.year is not None or seen.year_given:
        return
    if seen.share(way.places["month"], MONTH_ALONE.match) >= MOST:
        way.contest("no_year", "its months have no year")


def _how_it_belies(seen: Recognition, way: Way, place: int) -> str | None:
    days = [
        day or month
        for day, month in zip(seen.accounts.days(place), seen.accounts.months(place), strict=True)
    ]
    rows = [(span, day) for span, day in zip(_spans(seen, way), days, strict=True) if span and day]
    if "fiscal_year" in way.places:
        near = (first <= day and (day - last).days <= _FAR for (first, last), day in rows)
        return "puts each row in one part of that year" if _share(near) >= MOST else None
    words = seen.words(place)
    if not words & {"read", "bill"} or words & {"previous", "start"}:
        return None
    far = (abs((day - last).days) > _FAR for (_, last), day in rows)
    return "is months from the period's end" if _share(far) >= NEARLY_ALL else None


def _judge_spacing(seen: Recognition, way: Way) -> list[Way]:
    """Weigh a way that bills one month a row. Return it with the months that rows seem to hold."""
    if seen.expected.role != "accounts" or "months" in {*seen.found, *seen.given}:
        return []
    steps = _month_steps(seen, [span and span[0] for span in _spans(seen, way)])
    months, times = Counter(steps).most_common(1)[0] if steps else (0, 0)
    is_regular = times >= NEARLY_ALL * len(steps)
    if is_regular and months == 1 and way.standing == Standing.POSSIBLE:
        way.standing = Standing.LIKELY
        way.support("months_apart", "an account's rows are a month apart")
    if is_regular and times > 1 and months in (2, 3, 4, 6):
        text = f"an account's rows are {months} months apart, and each would be billed as one"
    elif (months := _months_of_service(seen)) > 1:
        text = f"its days of service make {months} months, and each row would be billed as one"
    else:
        return []
    if not _bills_by_the_month(seen):
        way.caution("months_apart", text)
        return []
    label = way.called(seen)
    further = ReadOptions(defaults={"months": str(months)})
    longer = Way(way.places, Standing.POSSIBLE, f"{label}, as {months} months' use", further)
    way.contest("months_apart", text)
    way.advice += remedies_for(f"bill each as {months} months", further)
    if way.standing < Standing.OURS:
        way.further = ReadOptions(defaults={"months": "1"})
    return [longer]


def _months_of_service(seen: Recognition) -> int:
    for place in seen.free():
        words = seen.words(place)
        if "days" in words and words <= {"days", "of", "service", "number", "bill", "billed"}:
            numbers = [number for number in seen.sample.numbers(place) if number]
            return round(int(median_low(numbers)) / DAYS_IN_A_MONTH) if numbers else 0
    return 0


def _word_the_question(seen: Recognition, question: Question, named: Way | None) -> None:
    running = question.running()
    two_dates = [name_the_column(name, "name the first and last day") for name in PERIOD_COLUMNS]
    one_month = Remedy("give every row one month", "set", "month=YYYY-MM")
    question.otherwise = two_dates if named else [*two_dates, one_month]
    if named and seen.likeness.keys() & named.places.keys():
        place = next(at for name, at in named.places.items() if name in seen.likeness)
        if place not in seen.shape.made:
            header = seen.table.headers[place]
            question.otherwise.append(Remedy(f"leave {header!r} unread", "ignore", header))
    elif not named:
        question.code = "missing_columns"
        question.text = "has no columns for period_start and period_end, nor one for the month"
    if not running:
        question.blank = ReadOptions(defaults={"month": "YYYY-MM"})
        return
    best = next((way for way in running if not way.is_doubted), running[0])
    codes = {evidence.code for way in running for evidence in way.evidence if evidence.against}
    if named and "no_year" in codes:
        question.blank = ReadOptions(defaults={"year": "VALUE"})
        question.otherwise = [Remedy("give the year", "set", "year=VALUE")]
        named.further = ReadOptions(defaults={"year": str(date.today().year)})
        return
    if "months_apart" in codes and named and _is_by_month(named):
        question.text = "how many months' use does each row hold?"
        question.blank, question.otherwise = ReadOptions(defaults={"months": "VALUE"}), []
        return
    question.blank = ReadOptions(columns=dict.fromkeys(best.places, "HEADER"))
    if "months_apart" in codes and _is_by_month(best):
        question.blank = attrs.evolve(question.blank, defaults={"months": "VALUE"})
    if not named and seen.expected.can_be_summed and all(_END not in w.places for w in running):
        question.code = "sum_by_needed"
        daily = [way for way in running if "date" in way.places]
        question.suggested = daily[0] if len(daily) == 1 else None
        if not daily:
            question.otherwise.append(Remedy("add up daily or hourly use", "sum_by", "month"))


def _has_usual_names(seen: Recognition, pair: Way) -> bool:
    columns = {column.name: column for column in seen.columns}
    headers = {name: seen.table.headers[place] for name, place in pair.places.items()}
    return all(
        likeness(header, columns[name]) or describes_beside(header, columns[name])
        for name, header in headers.items()
    )


def _bills_by_the_month(seen: Recognition) -> bool:
    return any(column.name == "months" for column in seen.columns)


def _is_by_month(way: Way) -> bool:
    return set(way.places) == {MONTH.name}


def _spans(seen: Recognition, way: Way) -> list[tuple[date, date] | None]:
    """Return the first and last day of each row in the sample of accounts."""
    rows = seen.accounts
    starts: list[date | None] = [None] * rows.size
    ends = list(starts)
    if "month" in way.places:
        starts = seen.months_with_years(way.places["month"])
        ends = [start and _month_end(start) for start in starts]
    elif "fiscal_year" in way.places:
        for row, cell in enumerate(rows.cells(way.places["fiscal_year"])):
            try:
                year = parse_fiscal_year(cell)
            except ValueError:
                continue
            starts[row], ends[row] = year.start, year.end
    if _START in way.places:
        starts = rows.days(way.places[_START])
    if _END in way.places:
        ends = rows.days(way.places[_END])
    return [(a, b) if a and b else None for a, b in zip(starts, ends, strict=True)]


def _month_end(first_day: date) -> date:
    return (first_day + 31 * ONE_DAY).replace(day=1) - ONE_DAY


def _lengths(seen: Recognition, way: Way) -> list[int]:
    return [(span[1] - span[0]).days + 1 for span in _spans(seen, way) if span]


def typical_months(seen: Recognition, way: Way) -> int:
    return max(1, round(median_low(_lengths(seen, way) or [0]) / DAYS_IN_A_MONTH))


def _month_steps(seen: Recognition, months: Sequence[date | None]) -> list[int]:
    """Return the months from each of an account's rows to its next."""
    numbers = [month.year * 12 + month.month if month else None for month in months]
    return [b - a for own in seen.by_account(numbers) for a, b in pairwise(sorted(set(own)))]


def _is_scattered(days: Iterable[date | None]) -> bool:
    """Say whether dates are spread as those of one round of bills never are."""
    numbers = [day.toordinal() for day in days if day]
    middle = median_low(numbers or [0])
    return _share(abs(number - middle) > _LONGEST_CYCLE for number in numbers) > _SOME


def _share(outcomes: Iterable[bool]) -> float:
    counted = Counter(outcomes)
    return counted[True] / max(1, counted.total())
