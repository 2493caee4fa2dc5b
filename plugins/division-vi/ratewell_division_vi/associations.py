"""6.11 C: when an association may get one bill for its members."""

from ratewell import Finding, Note, Outcome, Rates, Step, column, record


@record
class Association:
    multi_unit: bool = column("The owners' premises are in a multi-unit living structure")
    served_by_laterals: bool = column("They are served through one or more service laterals")
    organized: bool = column("They have organized in writing as an association")
    sole_agent: bool = column("Its documents let it bind the owners on sewer charges")
    agreement: bool = column("It has a written agreement with the district on the terms of C.5")


def composite_billing(request: Association, rates: Rates) -> Outcome:
    conditions = (
        ("a multi-unit living structure", request.multi_unit),
        ("service through laterals", request.served_by_laterals),
        ("an association organized in writing", request.organized),
        ("power to act as the owners' sole agent", request.sole_agent),
        ("a written agreement with the district", request.agreement),
    )
    for number, (condition, met) in enumerate(conditions, 1):
        yield Step(f"6.11 C.{number}", "Is there {}? {}", condition, met)
        if not met:
            yield Note(f"a composite bill needs {condition} (6.11 C.{number})")
    eligible = all(met for _, met in conditions)
    yield Finding("eligible", "The district may send a composite bill", eligible, "6.11 C")
