"""The end of a cycle: its report and its folder, from all that the accounts gave."""

import io
from collections import defaultdict
from collections.abc import Mapping
from importlib import metadata

import attrs
import polars as pl

from ratewell import Message, write_table
from ratewell_cycle._billing.setting import Setting
from ratewell_cycle._folder.archive import MANIFEST
from ratewell_cycle._folder.manifest import (
    FORMAT,
    CycleTotals,
    InputHash,
    Manifest,
    manifest_content,
    stored_hash,
)
from ratewell_cycle._folder.store import Store, csv_content
from ratewell_cycle._office import Office
from ratewell_cycle._printing.post import Post
from ratewell_cycle._records import ZERO, Check, Reject, Topic
from ratewell_cycle._report import tables
from ratewell_cycle._report.page import report_page
from ratewell_cycle._report.tally import Tally
from ratewell_cycle._result import Cycle
from ratewell_cycle._words import count, day_words, label, money, period_words, plain, sentence


@attrs.frozen(kw_only=True)
class Closing:
    setting: Setting
    office: Office
    store: Store
    tally: Tally
    post: Post
    earlier: list[CycleTotals]
    inputs: list[InputHash]
    taken: dict[str, str]
    rejects: list[Reject]
    warnings: list[Message]
    checks: list[Check]
    off_roll: Mapping[str, str]

    def cycle(self) -> Cycle:
        tally, setting = self.tally, self.setting
        cycles = [*self.earlier, tables.cycle_totals(setting, tally)]
        bills, checks = tables.bills_table(tally), tables.checks_table(self._all_checks())
        held, not_due = tables.reasons_table(tally.held), tables.reasons_table(tally.not_due)
        rejects = tables.rejects_table(self.rejects)
        names = pl.col("account").replace_strict(tally.names, default=None, return_dtype=pl.String)
        named = checks.select("check", "account", names.alias("name"), "detail")
        report = {tables.CHECKS: named.rename(label)}
        report |= tables.report_tables(setting, tally, cycles, self.office.year_starts)
        sheets = report | {
            "Balances by account": tables.balances_table(tally),
            "Bills": _in_words(bills, "notes"),
            "Not due": _in_words(not_due, "reason"),
        }
        files = self.post.files()
        files["report.html"] = self._page(report)
        files["report.xlsx"] = _workbook(sheets)
        files["bills.csv"] = csv_content(bills)
        files["lines.csv"] = csv_content(tables.lines_table(tally))
        files["held.csv"] = csv_content(held)
        if self.rejects:
            files["rejects.csv"] = csv_content(rejects)
        stored = self.store.files(self.office)
        files |= stored
        files[MANIFEST] = manifest_content(self._manifest(cycles, stored))
        return Cycle(
            summary=self._summary(),
            bills=bills,
            held=held,
            not_due=not_due,
            rejects=rejects,
            checks=checks,
            tables=sheets,
            warnings=(*dict.fromkeys(self.warnings), *self._remedies_for_rejects()),
            total=sum(bills["amount_due"], ZERO),
            figures=tuple(tally.figures),
            files=files,
        )

    def _all_checks(self) -> list[Check]:
        checks = [*self.tally.checks, *self.checks, *self.post.checks()]
        for reject in self.rejects:
            content = f" ({reject.content[:120]})" if reject.content else ""
            detail = f"{reject.origin}{content}: {reject.reason}"
            checks.append(Check(Topic.REJECTED, reject.account, detail))
        if self.tally.moved["late_charges"] > 0 and not self.tally.has_payments:
            detail = "no payment is in this cycle, so its late charges assume that no one has paid"
            checks.append(Check(Topic.POSTING, "", detail))
        direct = defaultdict(list)
        for account in dict.fromkeys(line[1] for line in self.tally.lines):
            if reason := self.off_roll.get(account):
                direct[f"billed here, and not on the tax roll: {reason}"].append(account)
        checks += tables.pooled_checks(Topic.NOTE, {**direct, **self.tally.notes})
        causes = dict.fromkeys(warning.cause for warning in self.warnings)
        return checks + [Check(Topic.FILE, "", cause) for cause in causes]

    def _remedies_for_rejects(self) -> list[Message]:
        """Return each way to settle rejected rows once, with the first row that it would settle."""
        first = {reject.remedies: reject for reject in reversed(self.rejects) if reject.remedies}
        return [
            Message(f"{reject.origin}: {reject.reason}", "rejected_row", remedies=remedies)
            for remedies, reject in reversed(first.items())
        ]

    def _summary(self) -> str:
        tally, currency = self.tally, self.setting.currency
        billed, held, not_due = (tally.standings[one] for one in ("billed", "held", "not due"))
        moved = {name: money(tally.moved[name], currency) for name in tally.moved}
        owed = f"{moved['closing']} is owed"
        if tally.moved["closing"] < 0:
            owed = f"the accounts are {money(-tally.moved['closing'], currency)} in credit"
        return (
            f"{count(billed + held + not_due, 'account')}: {billed:,} billed, {held:,} held, "
            f"{not_due:,} not due; {count(len(tally.notices), 'notice')}. New charges are "
            f"{moved['new_charges']}, payments {moved['payments']}, and {owed}."
        )

    def _page(self, report: Mapping[str, pl.DataFrame]) -> bytes:
        setting = self.setting
        what = f"Billing for {period_words(setting.period)}" if setting.period else "Postings"
        names = ", ".join(file.name for file in self.inputs if file.role != "after")
        return report_page(
            title=self.office.name,
            subtitle=f"{what}, dated {day_words(setting.bill_date)}",
            summary=self._summary(),
            basis=(
                f"Amounts are in {setting.currency.strip()}. Priced under "
                f"{setting.tariff.district.ordinance}, from {names}."
            ),
            tables=report,
        )

    def _manifest(self, cycles: list[CycleTotals], stored: Mapping[str, bytes]) -> Manifest:
        setting = self.setting
        return Manifest(
            format=FORMAT,
            district=setting.tariff.district.name,
            unit=setting.unit.name,
            payment_order=setting.payment_order,
            versions=setting.tariff.versions
            | {"ratewell-cycle": metadata.version("ratewell-cycle")},
            inputs=self.inputs,
            taken=self.taken,
            cycles=cycles,
            files={name: stored_hash(content) for name, content in stored.items()},
        )


def _in_words(frame: pl.DataFrame, column: str) -> pl.DataFrame:
    """Return a table as the report shows it, with no name that only a program would use."""
    texts = {text: sentence(plain(text)) for text in frame[column].drop_nulls().unique()}
    return frame.with_columns(pl.col(column).replace(texts)).rename(label)


def _workbook(sheets: Mapping[str, pl.DataFrame]) -> bytes:
    buffer = io.BytesIO()
    write_table(sheets, buffer, format="xlsx")
    return buffer.getvalue()
