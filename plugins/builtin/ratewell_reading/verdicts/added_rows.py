"""Whether rows that are added up are parts of one bill."""

import re
from collections.abc import Hashable, Sequence

from ratewell._records.read_options import ReadOptions, squeezed
from ratewell._records.remedies import Remedy
from ratewell_reading.headers.recognition import Recognition
from ratewell_reading.headers.samples import MOST
from ratewell_reading.verdicts.questions import Question, Standing, Way
from ratewell_text.alternatives import is_use_name
from ratewell_text.layout import PERIOD_NAMES, READS

_OF_A_METER = {"meter", "serial", "register", "dial", "sn", "endpoint", "miu", "mxu"}
_OF_A_PLACE = {"address", "street", "premise", "premises", "location", "lot", "site", "apt"}
_AN_ADDRESS = re.compile(r"\d+\w? +[A-Za-z]{2}.* \w+")


def rows_question(seen: Recognition) -> Question:
    """Ask whether rows are added up. It is never open: each is a bill unless the user says so."""
    by = seen.options.sum_by
    way = Way({}, Standing.NAMED, "each row is a bill")
    if by:
        way = Way(
            {}, Standing.STATED, f"an account's rows, added up by {by}", ReadOptions(sum_by=by)
        )
        _judge_the_parts(seen, way, by)
    return Question(subject="rows", text="are an account's rows added up?", ways=[way])


def _judge_the_parts(seen: Recognition, way: Way, by: str) -> None:
    rows = seen.accounts
    times = [seen.found[name] for name in PERIOD_NAMES if name in seen.found]
    times += [
        at
        for at in seen.free()
        if seen.holds_times(at) or seen.holds_dates(at) or "time" in seen.words(at)
    ]
    keys = _bill_keys(seen, by)
    bills = _groups(seen, keys)
    at_once = _groups(seen, list(zip(keys, *map(rows.cells, times), strict=True)))
    for place in seen.free():
        if place in times or seen.words(place) & _OF_A_METER:
            continue
        is_a_place = seen.words(place) & _OF_A_PLACE or seen.share(place, _AN_ADDRESS.match) >= MOST
        if (
            not is_a_place
            and seen.holds_numbers(place)
            and not seen.words(place) & {"id", "number"}
        ):
            continue
        cells = rows.cells(place)
        groups = bills if is_a_place else at_once
        for group in groups:
            values = list(dict.fromkeys(cells[row] for row in group if cells[row]))
            if len(values) > 1:
                text = f"rows that are added differ in {seen.called(place)}"
                way.doubt("rows_apart", f"{text} ({values[0]!r} and {values[1]!r})")
                way.advice.append(Remedy("confirm it", "ignore", seen.table.headers[place]))
                break
    names = [name for name in seen.found if is_use_name(name) or name in READS]
    uses = list(zip(*(rows.numbers(seen.found[name]) for name in names), strict=True))
    repeats = [
        len({uses[row] for row in group}) < len(group)
        for group in at_once
        if uses and any(uses[group[0]])
    ]
    # Two meters may use the same by chance, but they do not have the same reads.
    if any(repeats) and (READS[0] in names or sum(repeats) >= MOST * len(repeats)):
        what = "reads" if READS[0] in names else "use"
        way.doubt("repeated_use", f"rows of one period repeat the same {what}, which counts twice")


def _bill_keys(seen: Recognition, by: str) -> Sequence[Hashable]:
    """Return for each row what it shares with the rest of its bill."""
    rows, headers = seen.accounts, list(map(squeezed, seen.table.headers))
    places = [seen.found[name] for name in PERIOD_NAMES if name in seen.found]
    if squeezed(by) == "period" and places:
        return list(zip(*map(rows.cells, places), strict=True))
    if squeezed(by) == "month" and places:
        return seen.months_with_years(seen.found.get("period_end", places[0]))
    if squeezed(by) in headers:
        return rows.cells(headers.index(squeezed(by)))
    return [""] * rows.size


def _groups(seen: Recognition, keys: Sequence[Hashable]) -> list[list[int]]:
    """Return the positions of an account's rows that share a key, where there are several."""
    groups: list[list[int]] = []
    for own in seen.by_account(list(enumerate(keys))):
        by_key: dict[Hashable, list[int]] = {}
        for row, key in own:
            by_key.setdefault(key, []).append(row)
        groups += [rows for rows in by_key.values() if len(rows) > 1]
    return groups
