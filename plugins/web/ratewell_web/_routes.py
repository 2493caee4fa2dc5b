"""The JSON API."""

import asyncio
from typing import Annotated, Any

from fastapi import APIRouter, Form
from fastapi.concurrency import run_in_threadpool

from ratewell import InputError, Reading, Tariff, to_plain
from ratewell_web import _limits
from ratewell_web._catalogue import Catalogue, NotFoundError
from ratewell_web._curves import curve_of
from ratewell_web._descriptions import describe
from ratewell_web._exact_json import ExactRoute
from ratewell_web._requests import BillForm, FeeRequest, QuoteRequest, RatesChoice
from ratewell_web._responses import Answer, Bill, Description, Failure, Listed, Listing, Run
from ratewell_web._runs import bill_upload
from ratewell_web._uploads import rates_files, rows_of, with_tables_read

_FAILURES: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": Failure, "description": "The request is refused; `error` says why."}
}


def api(catalogue: Catalogue) -> APIRouter:
    router = APIRouter(prefix="/api/districts", route_class=ExactRoute, responses=_FAILURES)
    one_file_at_a_time = asyncio.Lock()

    def tariff_for(district: str, choice: RatesChoice) -> Tariff:
        return catalogue.tariff(district, rates_files(choice.rates), choice.example_rates)

    @router.get("", operation_id="districts")
    def list_districts() -> Listing:
        """The districts that are served, and the limits on a request."""
        usable = [Listed(name=n, title=o.district.title) for n, o in catalogue.offers.items()]
        broken = [Listed(name=n, title=n, error=why) for n, why in catalogue.unavailable.items()]
        return Listing(
            districts=usable + broken,
            example_rates=catalogue.example_rates,
            upload_bytes=_limits.UPLOAD_BYTES,
            json_bytes=_limits.JSON_BYTES,
        )

    @router.post("/{district}/describe", operation_id="describe")
    def describe_district(district: str, body: RatesChoice | None = None) -> Description:
        """Columns, classes and calculations. It is a POST because they can depend on the rates."""
        body = body or RatesChoice()
        tariff = tariff_for(district, body)
        illustrated = catalogue.tariff(district, rates_files(body.rates), example_rates=True)
        return describe(
            tariff, illustrated, [file.name for file in catalogue.offers[district].files]
        )

    @router.post("/{district}/quote", operation_id="quote")
    def quote_one_bill(district: str, body: QuoteRequest) -> Bill:
        """One bill, with its lines, working and sources."""
        tariff = tariff_for(district, body)
        rows = body.input if isinstance(body.input, list) else [body.input]
        readings, warnings = rows_of(tariff, Reading, body.readings, "readings")
        bill = tariff.quote(rows, readings)
        return Bill(
            **to_plain(bill),
            curve=curve_of(tariff, rows, readings, bill) if body.curve else None,
            warnings=[*tariff.warnings, *warnings],
        )

    @router.post("/{district}/fees/{name}", operation_id="fee")
    def work_out_a_fee(district: str, name: str, body: FeeRequest | None = None) -> Answer:
        """A fee, or any other named calculation."""
        body = body or FeeRequest()
        tariff = tariff_for(district, body)
        try:
            record = tariff.calculation(name).record
        except InputError as error:
            raise NotFoundError(str(error)) from None
        values, warnings = with_tables_read(tariff, record, body.input)
        return Answer(**to_plain(tariff.fee(name, values)), warnings=[*tariff.warnings, *warnings])

    @router.post("/{district}/bill", operation_id="bill")
    async def bill_a_file(
        district: str, form: Annotated[BillForm, Form(media_type="multipart/form-data")]
    ) -> Run:
        """Bill an accounts file. A bad row is rejected, and the others are billed."""
        async with one_file_at_a_time:
            return await run_in_threadpool(bill_upload, catalogue, district, form)

    return router
