"""What a calculator covers and what it leaves out, in sentences."""

from collections.abc import Mapping, Sequence

from ratewell import InputError, MissingRatesError, show
from ratewell_reports._calculator.customers import NOT_GIVEN, Customer, Survey
from ratewell_reports._calculator.labels import Labels, joined, long_date
from ratewell_reports._calculator.quantities import Quantity, Scale
from ratewell_reports._calculator.quoting import HISTORY, MONTH, Quoter

_MOST_NAMED = 6


def why_not(customer: Customer, quoter: Quoter, labels: Labels) -> str:
    """Say why a customer has no bill on the page, as the end of a sentence."""
    refusal = customer.refusal
    if refusal is None:
        names = [_the(quantity, labels) for quantity in customer.quantities]
        return f"the bill depends on more than one quantity ({joined(names)})"
    if isinstance(refusal, MissingRatesError):
        return "the prices for such a bill have not been given"
    problem = refusal.problems[0]
    if problem.column in quoter.columns and problem.column not in customer.answers:
        figure = labels.question(problem.column)
        return f"the bill needs a figure that is set for each account ({figure})"
    return "the rates give no such bill"


def what_it_covers(
    quoter: Quoter,
    labels: Labels,
    survey: Survey,
    settings: Mapping[str, Sequence[str]],
    scales: Mapping[Quantity, Scale],
) -> list[str]:
    current, *proposed = quoter.rate_sets
    rates = f"the rates in effect on {long_date(current.day)}" if current.day else "current rates"
    sentences = [
        f"Each bill is for {labels.span}, at {rates}. Late charges, one-time fees and any earlier "
        "balance are not included."
    ]
    if proposed:
        sentences.append("The proposed rates have not been adopted, and may change.")
    sentences += [_steps(quantity, scale, labels) for quantity, scale in scales.items()]
    sentences += _assumptions(quoter, labels, survey.not_asked, settings)
    left_out = what_it_leaves_out(quoter, labels, survey)
    return sentences + [f"It does not cover {whom}." for whom in left_out]


def what_it_leaves_out(quoter: Quoter, labels: Labels, survey: Survey) -> dict[str, Customer]:
    """Return whom the page does not cover and why, with one such customer for each reason.

    A choice that the rates refuse, such as a meter that one class cannot have, is simply not
    offered. So it is mentioned only where it takes a whole class away.
    """
    class_column = quoter.current.district.class_column
    by_class: dict[str, list[Customer]] = {}
    for customer in survey.customers:
        by_class.setdefault(customer.asked.get(class_column, ""), []).append(customer)
    classes: dict[str, list[str]] = {}
    examples: dict[str, Customer] = {}
    for class_name, customers in by_class.items():
        words = [labels.answer(class_column, class_name)] if class_name else []
        if any(customer.is_covered for customer in customers):
            words.insert(0, "some")
        example = first_left_out(customers)
        if example:
            reason = why_not(example, quoter, labels)
            classes.setdefault(reason, []).append(" ".join(words))
            examples.setdefault(reason, example)
    return {
        f"{_some_of(names)} customers, because {reason}": examples[reason]
        for reason, names in classes.items()
    }


def first_left_out(customers: Sequence[Customer]) -> Customer | None:
    """Return the customer that best shows why some of these have no bill, if any is worth it."""
    left_out = [customer for customer in customers if not customer.is_covered]
    possible = [customer for customer in left_out if not is_impossible(customer)]
    if possible:
        return possible[0]
    return left_out[0] if len(left_out) == len(customers) else None


def is_impossible(customer: Customer) -> bool:
    """Say whether the rates refuse one of the answers, rather than lack something."""
    refusal = customer.refusal
    return isinstance(refusal, InputError) and refusal.problems[0].column in customer.answers


def _the(quantity: Quantity, labels: Labels) -> str:
    if quantity.name == HISTORY:
        return "the average use in earlier months"
    return labels.question(quantity.name)


def _steps(quantity: Quantity, scale: Scale, labels: Labels) -> str:
    text = (
        f"Bills are worked out for {labels.question(quantity.name)} in steps of "
        f"{show(scale.step)}, up to {labels.amount(quantity, scale.even_to)}"
    )
    if scale.values[-1] > scale.even_to:
        return f"{text}, and in wider steps up to {labels.amount(quantity, scale.values[-1])}."
    return f"{text}."


def _assumptions(
    quoter: Quoter, labels: Labels, not_asked: Sequence[str], settings: Mapping[str, Sequence[str]]
) -> list[str]:
    assumed = {name: values[0] for name, values in settings.items() if len(values) == 1}
    ignored = []
    for name in not_asked:
        if name == MONTH:
            assumed[name] = str(quoter.day.month)
        elif quoter.columns[name].default is not None:
            assumed[name] = show(quoter.columns[name].default)
        elif quoter.columns[name].choices:
            assumed[name] = NOT_GIVEN
        else:
            ignored.append(labels.question(name))
    sentences = []
    if assumed:
        pairs = [f"{labels.question(n)}: {labels.answer(n, value)}" for n, value in assumed.items()]
        sentences.append(f"Where it does not ask, it assumes {'; '.join(pairs)}.")
    if ignored:
        sentences.append(
            f"Some bills also depend on {joined(ignored, 'or')}, which it does not always ask for."
        )
    return sentences


def _some_of(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED + 1:
        names = [*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED} more kinds of"]
    return joined(names)
