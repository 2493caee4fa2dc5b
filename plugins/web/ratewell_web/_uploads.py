"""A request's files, held in memory. Their names are labels, and nothing opens them."""

import io
import re

import attrs

from ratewell import RatesFile, ReadOptions
from ratewell_web import _limits

BOUNDED = ReadOptions(most_bytes=_limits.UNPACKED_BYTES, most_cells=_limits.CELLS)


def _label(name: str | None) -> str:
    """A file's name without its folders."""
    last = re.split(r"[/\\]", name or "")[-1]
    return "".join(filter(str.isprintable, last))[-255:] or "file"


@attrs.frozen
class Upload:
    """Only a job's own process looks inside one."""

    name: str = attrs.field(converter=_label)
    content: bytes = attrs.field(repr=False)

    def open(self) -> io.BytesIO:
        file = io.BytesIO(self.content)
        file.name = self.name
        return file

    def as_rates(self) -> RatesFile:
        return RatesFile.of_bytes(self.name, self.content, read=BOUNDED)
