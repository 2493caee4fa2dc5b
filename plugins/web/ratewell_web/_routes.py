"""The API. Whatever a request uploads is opened only in a job's own process."""

import functools
from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Form, Response

from ratewell import UNITS, Tariff, roll_layouts
from ratewell_web import (
    _cycles,
    _drafts,
    _explanations,
    _inspections,
    _limits,
    _quotes,
    _rate_grids,
    _reports,
    _rolls,
    _runs,
)
from ratewell_web._bodies import ExactRoute
from ratewell_web._catalogue import UPLOADED, Catalogue
from ratewell_web._descriptions import describe, describe_loading
from ratewell_web._packages import is_installed, require
from ratewell_web._recipes import Recipe
from ratewell_web._requests import FeeRequest, QuoteRequest, RatesChoice, TableFile
from ratewell_web._responses import Answer, Bill, Description, Failure, Listed, Listing
from ratewell_web._waiting import PROGRESS_TYPE, JobResponse, Lane

_FAILURES: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": Failure, "description": "The request is refused; `error` says why."}
}
_PROGRESS: dict[int | str, dict[str, Any]] = {
    200: {
        "description": f"With `Accept: {PROGRESS_TYPE}`, lines of `rows_done` come first, and "
        "then one of `status` and `answer`.",
        "content": {PROGRESS_TYPE: {}},
    }
}
_LONG_JOBS: dict[str, Callable[..., Any]] = {
    "bill": _runs.bill,
    "statement": _runs.statement,
    "refund": _runs.refund,
    "tax-roll": _rolls.tax_roll,
    "audit": _reports.audit,
    "compare": _reports.compare,
    "plan": _reports.plan,
    "calculator": _reports.calculator,
    "cycle": _cycles.cycle,
}
_SHORT_JOBS: dict[str, Callable[..., Any]] = {
    "inspect": _inspections.inspect,
    "inspect-cycle": _cycles.inspect_cycle,
    "explain": _explanations.explain,
    "explain-statement": _explanations.explain_statement,
    "explain-refund": _explanations.explain_refund,
    "profile": _inspections.profile,
    "rates": _rate_grids.rates,
    "roll-layout": _rolls.roll_layout,
}


def api(catalogue: Catalogue) -> APIRouter:
    router = APIRouter(prefix="/api/districts", route_class=ExactRoute, responses=_FAILURES)
    short = Lane(_limits.SHORT_JOB_SECONDS)
    long = Lane(_limits.LONG_JOB_SECONDS)

    def recipe_for(district: str, body: RatesChoice) -> Recipe:
        own = body.district_file.upload() if body.district_file else None
        rates = [file.upload() for file in body.rates]
        return catalogue.recipe(district, rates, body.example_rates, own)

    def answer(
        district: str, body: RatesChoice, work: Callable[[Tariff], Any], *inputs: object
    ) -> Any:
        recipe = recipe_for(district, body)
        if recipe.has_uploads or any(isinstance(value, TableFile) for value in inputs):
            return JobResponse(short, functools.partial(recipe.do, work))
        return work(catalogue.tariff(district, body.example_rates))

    @router.get("", operation_id="districts")
    def list_districts() -> Listing:
        """List the districts that are served, and the limits on a request."""
        usable = [
            Listed(name=name, title=offer.district.title)
            for name, offer in catalogue.offers.items()
        ]
        broken = [
            Listed(name=name, title=name, error=why) for name, why in catalogue.unavailable.items()
        ]
        return Listing(
            districts=usable + broken,
            first=catalogue.readiest(),
            reports=is_installed("reports"),
            cycle=is_installed("cycle"),
            layouts=dict(roll_layouts()),
            units={name: unit.words for name, unit in UNITS.items()},
            example_rates=catalogue.example_rates,
            upload_bytes=_limits.UPLOAD_BYTES,
            json_bytes=_limits.JSON_BYTES,
        )

    @router.post("/{district}/describe", operation_id="describe", response_model=Description)
    def describe_district(district: str, body: RatesChoice | None = None) -> Any:
        """List columns, classes and calculations. It is a POST, as they depend on the rates."""
        body = body or RatesChoice()
        recipe = recipe_for(district, body)
        served = catalogue.offers[district].files if body.district_file is None else ()
        names = [file.name for file in served]
        if recipe.has_uploads:
            return JobResponse(short, functools.partial(describe_loading, recipe, names))
        tariff = catalogue.tariff(district, body.example_rates)
        return describe(tariff, catalogue.tariff(district, example_rates=True), names)

    @router.post("/{district}/quote", operation_id="quote", response_model=Bill)
    def quote_one_bill(district: str, body: QuoteRequest) -> Any:
        """Give one bill, with its lines, working and sources."""
        return answer(district, body, functools.partial(_quotes.quote, body=body), body.readings)

    @router.post("/{district}/fees/{name}", operation_id="fee", response_model=Answer)
    def work_out_a_fee(district: str, name: str, body: FeeRequest | None = None) -> Any:
        """Work out a fee, or any other named calculation."""
        body = body or FeeRequest()
        work = functools.partial(_quotes.fee, name=name, body=body)
        return answer(district, body, work, *body.input.values())

    @router.post(f"/{UPLOADED}/draft", operation_id="draft", response_model=_drafts.Draft)
    def try_a_draft(body: _drafts.DraftRequest) -> Any:
        """Write changes into a rulebook, and give its mistakes, or else a home's bills."""
        require("rulebook")
        recipe = catalogue.recipe(UPLOADED, district_file=_drafts.as_upload(body.text))
        return JobResponse(short, functools.partial(_drafts.draft, recipe, body))

    for lane, jobs in ((long, _LONG_JOBS), (short, _SHORT_JOBS)):
        for name, work in jobs.items():
            router.add_api_route(
                f"/{{district}}/{name}",
                _endpoint(catalogue, lane, work),
                methods=["POST"],
                name=name.replace("-", "_"),
                operation_id=name.replace("-", "_"),
                description=work.__doc__,
                response_model=work.__annotations__["return"],
                responses=_PROGRESS,
            )
    return router


def _endpoint(catalogue: Catalogue, lane: Lane, work: Callable[..., Any]) -> Callable[..., Any]:
    """Make a route of `work(tariff, form)`. Its annotations say what it takes and gives."""

    async def endpoint(district: str, form: Any) -> Response:
        recipe = catalogue.recipe(district, form.rates, form.example_rates, form.district_file)
        return JobResponse(lane, functools.partial(recipe.do, functools.partial(work, form=form)))

    model = work.__annotations__["form"]
    multipart = Form(media_type="multipart/form-data")
    endpoint.__annotations__["form"] = Annotated[model, multipart]
    return endpoint
