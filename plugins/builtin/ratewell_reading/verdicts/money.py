"""Which columns hold money, and which of them is a ledger's amount."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import combinations, pairwise, permutations

from ratewell._records.read_options import ReadOptions
from ratewell_reading.headers.recognition import Recognition
from ratewell_reading.headers.samples import CURRENCY, MOST, NEARLY_ALL
from ratewell_reading.verdicts.questions import Question, Standing, Way, found_way, name_the_column
from ratewell_text.header_words import may_name_money, names_water
from ratewell_text.nearest_codes import nearest_value

_ROWS_ADDED, _MOST_PARTS = 20, 9
_FEWEST_STEPS = 4
_OF_A_BALANCE = {"balance", "bal", "due", "owed", "owing", "running", "outstanding"}
_ZERO = Decimal(0)


def has_currency_sign(seen: Recognition, place: int) -> bool:
    if CURRENCY.search(seen.table.headers[place]):
        return True
    return seen.share(place, CURRENCY.search) >= MOST


def has_cents(seen: Recognition, place: int) -> bool:
    """Say whether numbers go to two places and no further. A workbook drops their last zeros."""
    places = [-int(n.as_tuple().exponent) for n in seen.sample.numbers(place) if n]
    return max(places, default=0) == 2


def money_places(seen: Recognition) -> list[int]:
    """Return the places of the columns that could hold amounts of money."""
    return [
        place
        for place, header in enumerate(seen.table.headers)
        if place != seen.id_place and place not in seen.reasons and seen.holds_numbers(place)
        if has_currency_sign(seen, place) or has_cents(seen, place) or may_name_money(header)
    ]


def why_priced(seen: Recognition, place: int) -> str | None:
    """Return what shows that numbers with no currency sign are a charge."""
    if not has_cents(seen, place):
        return None
    return in_a_sum_of_money(seen, place) or _priced_from_another(seen, place)


def is_money(seen: Recognition, place: int) -> bool:
    return has_currency_sign(seen, place) or why_priced(seen, place) is not None


def in_a_sum_of_money(seen: Recognition, place: int) -> str | None:
    """Water adds up too, so the sum needs a fixed charge or known money: both, with no cents."""
    headers, taken = seen.table.headers, set(seen.found.values())
    billed = {seen.found.get(column.name) for column in seen.expected.also_read}
    constants = [
        at for at in seen.free() if len(seen.sample.values(at)) == 1 and seen.holds_numbers(at)
    ]
    others = [
        at
        for at in dict.fromkeys([*money_places(seen), *constants])
        if at != place and (at not in taken or at in billed) and not names_water(headers[at])
    ][:_MOST_PARTS]
    amounts = {
        at: [number or _ZERO for number in seen.sample.numbers(at)[:_ROWS_ADDED]]
        for at in (place, *others)
    }
    others = [at for at in others if any(amounts[at])]
    known = {at for at in others if has_currency_sign(seen, at) or may_name_money(headers[at])}
    fixed = {at for at in others if len(set(amounts[at])) <= max(1, len(amounts[at]) // 4)}
    signs_needed = 1 if has_cents(seen, place) else 2
    if bool(known) + bool(fixed) < signs_needed:
        return None
    for size in range(2, len(others) + 1):
        for members in combinations(others, size):
            total = max(place, *members, key=lambda at: sum(amounts[at]))
            has_known_money = not known.isdisjoint(members)
            has_a_fixed_charge = total != place and not fixed.isdisjoint(members)
            is_money = has_known_money + has_a_fixed_charge >= signs_needed
            parts = [at for at in (place, *members) if at != total]
            if is_money and _add_up([amounts[at] for at in parts], amounts[total]):
                added = " and ".join(map(seen.called, parts))
                return f"{added} add up to {seen.called(total)}, as charges do"
    return None


def _add_up(parts: Sequence[Sequence[Decimal]], totals: Sequence[Decimal]) -> bool:
    right = sum(sum(row) == total for *row, total in zip(*parts, totals, strict=True))
    return right >= NEARLY_ALL * len(totals)


def _priced_from_another(seen: Recognition, place: int) -> str | None:
    """Give any evidence that a column is a charge in tiers: it follows the use, unevenly."""
    for other in seen.free():
        if other == place or has_cents(seen, other) or has_currency_sign(seen, other):
            continue
        rows = zip(seen.sample.numbers(other), seen.sample.numbers(place), strict=True)
        pairs = sorted({(quantity, amount) for quantity, amount in rows if quantity and amount})
        if len(pairs) <= _FEWEST_STEPS or len(pairs) > len(dict(pairs)):
            continue
        prices = [amount / quantity for quantity, amount in pairs]
        is_rising = all(a[1] <= b[1] for a, b in pairwise(pairs))
        is_dense = pairs[-1][0] - pairs[0][0] >= len(pairs)  # not the rows' own numbers
        if is_rising and is_dense and max(prices) > min(prices) * Decimal("1.05"):
            return f"it has cents, and rises with {seen.called(other)} as a charge does"
    return None


def amount_question(seen: Recognition) -> Question | None:
    """Ask which column is a ledger's amount. None if it has no money at all."""
    names = (
        ["amount"]
        if "amount" in seen.found
        else [n for n in ("debit", "credit") if n in seen.found]
    )
    ways = [found_way(seen, names)] if names else []
    if "amount" in seen.given and not names:
        return None
    if not ways or (names == ["amount"] and ways[0].standing == Standing.NAMED):
        free = [at for at in money_places(seen) if at in seen.free()]
        sides = _sides(seen, free)
        in_a_side = {place for way in sides for place in way.places.values()}
        ways += sides
        ways += [Way({"amount": at}, Standing.LIKELY) for at in free if at not in in_a_side]
    for way in ways:
        if "amount" in way.places and way.standing != Standing.OURS:
            _judge_as_a_balance(seen, way)
    if not ways:
        return None
    return Question(
        subject="amount",
        text="which column is each row's own amount?",
        code="in_doubt" if names else "missing_columns",
        ways=ways,
        blank=ReadOptions(columns={"amount": "HEADER"}),
        stand_in=ReadOptions(defaults={"amount": "1"}),
        otherwise=[
            name_the_column("amount"),
            *(name_the_column(name, "name one for each side") for name in ("debit", "credit")),
        ],
    )


def _sides(seen: Recognition, places: Sequence[int]) -> list[Way]:
    """Return each two columns of which one has the bills' amounts, and the other the payments'."""
    if "kind" not in seen.found:
        return []
    column = next(column for column in seen.columns if column.name == "kind")
    cells = seen.accounts.cells(seen.found["kind"])
    meanings = {
        cell: nearest_value(seen.translated("kind", cell), column).value for cell in set(cells)
    }
    kinds = [meanings[cell] for cell in cells]
    ways = []
    for debit, credit in permutations(places[:_MOST_PARTS], 2):
        rows = list(zip(kinds, *map(seen.accounts.numbers, (debit, credit)), strict=True))
        bills = [bool(owed and not paid) for kind, owed, paid in rows if kind == "bill"]
        payments = [bool(paid and not owed) for kind, owed, paid in rows if kind == "payment"]
        fitting = sum(bills) + sum(payments)
        if any(bills) and any(payments) and fitting >= NEARLY_ALL * (len(bills) + len(payments)):
            ways.append(Way({"debit": debit, "credit": credit}, Standing.LIKELY))
            ways[-1].support("two_sides", "the bills are in one, and the payments in the other")
    return ways


def _judge_as_a_balance(seen: Recognition, way: Way) -> None:
    place = way.places["amount"]
    others = [seen.accounts.numbers(at) for at in money_places(seen) if at != place]
    rows = list(zip(seen.accounts.numbers(place), *others, strict=True))
    moves = []
    for own in seen.by_account(rows):
        for (before, *_), (after, *amounts) in pairwise(own):
            step = abs((after or _ZERO) - (before or _ZERO))
            is_anothers = step in {abs(amount) for amount in amounts if amount}
            moves.append(is_anothers and (step != abs(after or _ZERO) or not before))
    if any(moves) and sum(moves) >= NEARLY_ALL * len(moves):
        way.rule_out("running_balance", "it moves by another column's amounts, as a balance does")
    elif way.standing == Standing.LIKELY and seen.words(place) & _OF_A_BALANCE:
        way.standing = Standing.POSSIBLE
        way.doubt("running_balance", "its header is that of a balance")
