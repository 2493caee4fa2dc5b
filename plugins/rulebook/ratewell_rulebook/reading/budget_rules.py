"""Each `[[budget]]`: numbers that are multiplied or added to make a quantity of water."""

from ratewell import Unit
from ratewell_rulebook.reading import keys
from ratewell_rulebook.reading.charges import title_of
from ratewell_rulebook.reading.columns import check_name, merged
from ratewell_rulebook.reading.figures import LARGEST_LIMIT, SMALLEST_STEP, Meaning
from ratewell_rulebook.reading.heading import Heading, read_span, read_unit
from ratewell_rulebook.reading.numbers import Numbers, Spot
from ratewell_rulebook.reading.sections import Section
from ratewell_rulebook.rules import ROUNDINGS, Budget, Column, Limit, LimitEntry, Multiple, leaves

_MOST_BUDGETS, _MOST_OPERANDS = 20, 10


def read_budgets(top: Section, unit: Unit, heading: Heading) -> dict[str, Budget]:
    """Read the budgets, and make each a column for those below it and for the charges."""
    budgets: dict[str, Budget] = {}
    for section in top.sections("budget", keys.BUDGET, "name", _MOST_BUDGETS):
        section.needs("name")
        name = section.text("name")
        if name in heading.columns:
            section.wrong("a column or another budget has this name; choose another", "name")
        elif name:
            # A budget with a bad name is still read, so that its uses are not mistakes too.
            check_name(section, name)
            column = Column(name=name, kind="use", unit=unit.words, volume=unit)
            budgets[name] = _budget(section, column, budgets, heading)
            heading.columns[name] = column
    return budgets


def _budget(section: Section, own: Column, above: dict[str, Budget], heading: Heading) -> Budget:
    assert own.volume is not None
    title = section.text("title") or title_of(own.name)
    numbers, per = heading.numbers(section), read_span(section, "per", heading.per)
    unit = read_unit(section, "unit") or own.volume
    spot = Spot(key=("budget", own.name), by=tuple(section.names("by")))
    figures_before = len(heading.figures.values)
    multiplies = "multiply" in section
    if multiplies == ("add" in section):
        section.wrong("give multiply or add, and not both; one budget can use another", "multiply")
    if multiplies:
        factor = Meaning(f"{title}: factor", "", "constant")
        operands = _operands(section, "multiply", spot, factor, None, numbers)
        grows = _product_grows(section, operands, numbers)
    else:
        amount = Meaning(f"{title}: amount", f"{unit.words} {per.in_words}", "limit")
        operands = _operands(section, "add", spot, amount, own, numbers)
        grows = any(isinstance(leaf, tuple) for entry in operands for leaf in leaves(entry))
    if "round_to" in section:
        section.needs("round")

    def bound(key: str, help: str) -> LimitEntry:
        words = f"{own.unit} {per.in_words}"
        meaning = Meaning(f"{title}: {help}", words, "limit", maximum=LARGEST_LIMIT)
        return numbers.read_limit(section, key, spot, meaning, own, or_none=True)

    divisor = Meaning(f"{title}: what it is divided by", "", "constant", minimum=SMALLEST_STEP)
    step = Meaning(f"{title}: the step of rounding", own.unit, "constant", minimum=SMALLEST_STEP)
    divide_by = numbers.read(section, "divide_by", spot, divisor)
    round_to = numbers.read(section, "round_to", spot, step)
    at_most, at_least = bound("at_most", "the most"), bound("at_least", "the least")
    sources = [above[name].columns for name in numbers.used if name in above]
    return Budget(
        key=spot.key,
        name=own.name,
        title=title,
        section=heading.cited(section),
        multiplies=multiplies,
        operands=operands,
        divide_by=divide_by,
        unit=unit,
        per=per,
        grows_with_period=grows,
        round=section.word("round", ROUNDINGS),
        round_to=round_to,
        at_most=at_most,
        at_least=at_least,
        has_figures=len(heading.figures.values) > figures_before,
        columns=merged([numbers.columns_used, *sources]),
    )


def _operands(
    section: Section, key: str, outer: Spot, meaning: Meaning, like: Column | None, numbers: Numbers
) -> tuple[LimitEntry, ...]:
    if key not in section:
        return ()
    given = section.get(key)
    if not (isinstance(given, list) and given and len(given) <= _MOST_OPERANDS):
        section.wrong_value(key, f"must be a list of up to {_MOST_OPERANDS} numbers and columns")
        return ()
    word = "factor" if key == "multiply" else "amount"

    def operand(value: object, spot: Spot) -> Limit | None:
        return numbers.limit(section, key, value, spot, meaning, like)

    operands = []
    for index, value in enumerate(given):
        spot = Spot(key=(*outer.key, f"{word}_{index + 1}"), path=(key, index), by=outer.by)
        operands.append(numbers.table(section, key, value, spot, operand, or_none=False))
    return tuple(operands)


def _product_grows(section: Section, factors: tuple[LimitEntry, ...], numbers: Numbers) -> bool:
    """Say whether a product is for one `per`. It is not if a factor builds up in the period."""
    names = [
        leaf.column for entry in factors for leaf in leaves(entry) if isinstance(leaf, Multiple)
    ]
    uses = [name for name in names if numbers.columns[name].kind == "use"]
    if uses and section.get("per", "bill") != "bill":
        cause = f"{uses[0]} is a use, and so is for the whole period already; take per out"
        section.wrong(cause, at=("per",))
    elif not uses and "per" not in section and not section.mistakes:
        cause = 'per is needed: the span that the product is for, or "bill" if it never scales'
        section.wrong(cause, "per")
    return not uses
