"""New figures, written into a rulebook's own text as further dates."""

from collections.abc import Mapping, Sequence
from datetime import date
from operator import attrgetter

from ratewell import Figure, RatesError, RatesFile, read_toml
from ratewell_rulebook.reading.figures import SAME, Figures, Place, in_effect
from ratewell_rulebook.rules import Key
from ratewell_rulebook.source import KeyPath, Source

_Changes = dict[Place, dict[date, str]]
"""For each number of the file that changes, what to write for each new day."""


def revised(file: RatesFile, figures: Figures, new: Sequence[Figure]) -> str:
    """Return the file's text with the new figures in it. Its comments and layout stay."""
    changes = _changes(file.name, figures, new)
    try:
        source = Source(file.text)
    except ValueError as error:
        raise RatesError(f"{file.name} cannot be edited: {error}", code="cannot_revise") from None
    places = list(dict.fromkeys(figures.places.values()))
    for dates_at in dict.fromkeys(place.dates_at for place in changes):
        under = [place for place in places if place.dates_at == dates_at]
        _revise_under(source, dates_at, under, changes)
    superseded = read_toml(file.text).get("superseded")
    if superseded and superseded["from"] in {figure.effective for figure in new}:
        source.remove(("superseded",))  # these are the newer prices that it spoke of
    return source.text


def _changes(file_name: str, figures: Figures, new: Sequence[Figure]) -> _Changes:
    """Say what to write in each place. Raises RatesError for what a rulebook cannot hold."""

    def refusal(figure: Figure, cause: str) -> RatesError:
        text = f"{figure.name} cannot be written into {file_name}: {cause}"
        return RatesError(text, code="cannot_revise", figures=[figure.name])

    values = {key: dict(dated) for key, dated in figures.values.items()}
    changed = []
    for figure in sorted(new, key=attrgetter("effective")):
        key, day = figure.key, figure.effective
        if key not in values:
            raise refusal(figure, "it belongs to an add-on")
        if day < (first := min(values[key])):
            raise refusal(figure, f"{day} is before its first day, {first}")
        if figure.until:
            raise refusal(figure, f"it ends on {figure.until}; give the value that follows it")
        if in_effect(values[key], day) != figure.value:
            values[key][day] = figure.value
            changed.append(figure)
    sharing: dict[Place, list[Key]] = {}
    for key, place in figures.places.items():
        sharing.setdefault(place, []).append(key)
    changes: _Changes = {}
    for figure in changed:
        if figure.key not in figures.places:
            raise refusal(figure, "it is not one of the file's dated numbers; change it by hand")
        place, day = figures.places[figure.key], figure.effective
        if any(in_effect(values[key], day) != figure.value for key in sharing[place]):
            cause = "it shares a row; give all of that row one value, or give it a row of its own"
            raise refusal(figure, cause)
        changes.setdefault(place, {})[day] = f"{figure.value:f}"
    if not changes:
        raise RatesError(f"{file_name} has all of these figures already", code="cannot_revise")
    return changes


def _revise_under(
    source: Source, dates_at: KeyPath, places: Sequence[Place], changes: _Changes
) -> None:
    """Add dates to one `effective`, and a value for each to the numbers that go by it."""
    dates = source.get(dates_at).unwrap()
    old_days = dates if isinstance(dates, list) else [dates]
    new_days = {day for place in places for day in changes.get(place, ())}
    days = sorted({*old_days, *new_days})
    for place in places:
        if place in changes or isinstance(source.get(place.path), list):
            _spread(source, place.path, old_days, days, changes.get(place, {}))
    if days != old_days:
        added = {day: str(day) for day in days if day not in old_days}
        _spread(source, dates_at, old_days, days, added)


def _spread(
    source: Source,
    path: KeyPath,
    old_days: Sequence[date],
    days: Sequence[date],
    written: Mapping[date, str],
) -> None:
    """Give the value at a path an entry for each of the days."""
    item = source.get(path)
    if isinstance(item, list):
        for place, day in enumerate(days):
            if day not in old_days:
                source.insert(path, place, written.get(day, f'"{SAME}"'))
            elif day in written:
                source.put((*path, place), written[day])
        return
    entries = [written.get(days[0], item.as_string())]
    entries += [written.get(day, f'"{SAME}"') for day in days[1:]]
    source.put(path, f"[{', '.join(entries)}]" if len(days) > 1 else entries[0])
