"""An OWRS file, read into the classes, columns and warnings of a run."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from pathlib import PurePath

import attrs

from ratewell import LoadedRates, RatesError, RatesFile
from ratewell_owrs.account import Demand, build_record
from ratewell_owrs.faults import Fault, listed, quoted
from ratewell_owrs.formulas import number_in
from ratewell_owrs.linking import Linker, Role, Use
from ratewell_owrs.metadata import by_place, figures_in, read_metadata
from ratewell_owrs.naming import COMMODITY, is_charge
from ratewell_owrs.nodes import Node, Repeated, Table, Text, as_table
from ratewell_owrs.rules import USAGE, CustomerClass, RateStructure
from ratewell_owrs.safe_yaml import read_yaml

_MOST_WARNINGS = 12


@attrs.frozen
class _ReadClass:
    result: CustomerClass
    billed: Sequence[Use] = ()
    idle: Sequence[Use] = ()
    remarks: Sequence[str] = ()


def load_rates(files: Sequence[RatesFile]) -> LoadedRates:
    if len(files) != 1:
        names = listed(file.name for file in files)
        raise RatesError(f"owrs takes one rates file, but {len(files)} were given: {names}")
    try:
        return _load(files[0])
    except Fault as fault:
        raise RatesError(f"{files[0].name}, {fault}") from None


def _load(file: RatesFile) -> LoadedRates:
    top, structure = _sections(read_yaml(file.text))
    metadata, name = read_metadata(top.entries.get("metadata")), PurePath(file.name).name
    own_columns = _suffixed_twins(structure)
    read = [_read_class(key, node, own_columns) for key, node in structure.entries.items()]
    classes = {reading.result.name: reading.result for reading in read}
    billable = [key for key, rate_class in classes.items() if rate_class.bill]
    if not billable:
        faults = [f"{rate_class.fault} (in {key})" for key, rate_class in classes.items()]
        raise RatesError(f"{file.name}, " + "; ".join(faults[:3]))
    demands: dict[str, Demand] = defaultdict(Demand)
    for rate_class in read:
        for use in rate_class.billed:
            if use.source.column:
                demands[use.source.column].billed.setdefault(rate_class.result.name, []).append(use)
        for use in rate_class.idle:
            if use.source.column and not use.source.rule:
                demands[use.source.column].idle.append(use)
    overrides = [key for key, demand in demands.items() if demand.billed and not demand.needed_by]
    title, figures = metadata.utility or name, figures_in(structure, metadata, name)
    return LoadedRates(
        record=build_record(demands, list(classes), billable, metadata.unit),
        document=RateStructure(
            file=name,
            unit=metadata.unit,
            frequency=metadata.frequency,
            classes=classes,
            figures=by_place(figures),
            overrides=tuple(key for key in overrides if key != USAGE),
        ),
        title=f"{title}, rates of {metadata.effective}" if metadata.effective else title,
        classes={
            key: rate_class.formula if rate_class.bill else f"cannot be billed: {rate_class.fault}"
            for key, rate_class in classes.items()
        },
        figures=figures,
        warnings=[f"{name}: {warning}" for warning in _warnings(top, read, metadata.unit)],
    )


def _sections(top: Node) -> tuple[Table, Table]:
    structure = top.entries.get("rate_structure") if isinstance(top, Table) else None
    if not isinstance(top, Table) or structure is None:
        raise Fault(top.line, "this is not an OWRS file: it has no `rate_structure:` at the margin")
    if isinstance(structure, Repeated):
        raise structure.fault
    structure = as_table(structure)
    if not isinstance(structure, Table) or not structure.entries:
        raise Fault(structure.line, "rate_structure must have customer classes indented under it")
    classes = {name: as_table(node) for name, node in structure.entries.items()}
    return top, Table(structure.line, classes)


def _suffixed_twins(structure: Table) -> set[str]:
    """Find the `_commodity` fields that some class has beside a field of the bare name."""
    tables = [node.entries for node in structure.entries.values() if isinstance(node, Table)]
    return {name + COMMODITY for fields in tables for name in fields if name + COMMODITY in fields}


def _read_class(name: str, node: Node, own_columns: Collection[str]) -> _ReadClass:
    unusable = CustomerClass(name=name, line=node.line)
    if isinstance(node, Repeated):
        return _ReadClass(attrs.evolve(unusable, fault=str(node.fault)))
    linker = Linker(node.entries if isinstance(node, Table) else {}, own_columns)
    try:
        if "bill" not in linker.fields:
            raise Fault(node.line, "the class has no `bill` field")
        bill = linker.link("bill", "number")
    except Fault as fault:
        return _ReadClass(attrs.evolve(unusable, fault=str(fault)), idle=linker.uses)
    billed, remarks = list(linker.uses), list(linker.remarks)
    remarks += [
        f"line {use.source.line}: {name} does not define {use.source.name}, so it must be a column"
        for use in billed
        if not use.source.rule and is_charge(use.source.name)
    ]
    unused = [field for field in linker.fields if field not in linker.reached]
    for field in unused:
        try:
            linker.link(field, _likely_role(field))
        except Fault as fault:
            remarks.append(f"{fault}; no bill depends on it")
    uncharged = [
        unused_field
        for unused_field in unused
        if is_charge(unused_field) and not _is_zero(linker.fields[unused_field])
    ]
    written = linker.fields["bill"]
    result = CustomerClass(
        name=name,
        line=node.line,
        bill=bill,
        formula=f"bill = {written.text}" if isinstance(written, Text) else "bill is a map",
        uncharged=tuple(uncharged),
    )
    return _ReadClass(result, billed, linker.uses[len(billed) :], remarks)


def _likely_role(field: str) -> Role:
    """Decide how to read a field that nothing uses, so as to find its columns and its faults."""
    if "tier_starts" in field:
        return "budget_starts"
    return "prices" if "tier_" in field else "number"


def _is_zero(node: Node) -> bool:
    return isinstance(node, Text) and number_in(node.text) == 0


def _warnings(top: Table, read: Sequence[_ReadClass], unit: str) -> list[str]:
    classes = [reading.result for reading in read]
    found = [
        f"{rate_class.name} cannot be billed: {rate_class.fault}"
        for rate_class in classes
        if not rate_class.bill
    ]
    if unit != "CCF":
        found.insert(0, f"bill_unit is {unit}, so {USAGE} is read as {unit}, and not as CCF")
    for key, node in top.entries.items():
        if isinstance(node, Table) and "bill" in node.entries:
            found.append(
                f"line {node.line}: {quoted(key)} is ignored: it is outside rate_structure"
            )
        elif isinstance(node, Repeated):
            found.append(f"{node.fault}; no bill depends on it")
    if uncharged := listed((field for rate_class in classes for field in rate_class.uncharged), 6):
        found.append(f"defined, but not charged where `bill` leaves them out: {uncharged}")
    # Classes are often copies of one another, so a remark is made at its first line only.
    remarks: dict[str, str] = {}
    for remark in (remark for reading in read for remark in reading.remarks):
        remarks.setdefault(re.sub(r"line \d+", "", remark), remark)
    found += remarks.values()
    if len(found) > _MOST_WARNINGS:
        found[_MOST_WARNINGS:] = [f"and {len(found) - _MOST_WARNINGS:,} more warnings"]
    return found
