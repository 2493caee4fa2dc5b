"""How to load a request's district, in a form that can be sent to a job's process."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import attrs

import ratewell
from ratewell import RatesFile, Tariff
from ratewell_web._uploads import Upload

_Answer = TypeVar("_Answer")


@attrs.frozen(kw_only=True)
class Recipe:
    district: object
    """What the server was started with, or a request's own file. Never a request's text."""
    server_rates: Sequence[RatesFile] = ()
    own_rates: Sequence[Upload] = ()
    example_rates: bool = False
    add_ons: Sequence[object] = ()

    @property
    def has_uploads(self) -> bool:
        return bool(self.own_rates) or isinstance(self.district, Upload)

    def load(self) -> Tariff:
        district = self.district
        if isinstance(district, Upload):
            district = district.as_district()
        return ratewell.load(
            district,
            rates=[*self.server_rates, *(upload.as_rates() for upload in self.own_rates)],
            example_rates=self.example_rates,
            add_ons=self.add_ons,
            processes=1,
        )

    def do(self, work: Callable[[Tariff], _Answer]) -> _Answer:
        return work(self.load())
