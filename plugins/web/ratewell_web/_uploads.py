"""A request's files, held in memory. Their names are labels, and nothing opens them."""

import io
import re

import attrs

from ratewell import RatesFile, ReadOptions
from ratewell_web import _limits

BOUNDED = ReadOptions(most_bytes=_limits.UNPACKED_BYTES, most_cells=_limits.CELLS)


def _label(name: str | None) -> str:
    """Return a file's name without its folders."""
    last = re.split(r"[/\\]", name or "")[-1]
    return "".join(filter(str.isprintable, last))[-255:] or "file"


@attrs.frozen
class Upload:
    """A file from a request. Only a job's own process looks inside it."""

    name: str = attrs.field(converter=_label)
    content: bytes = attrs.field(repr=False)

    def open(self) -> io.BytesIO:
        file = io.BytesIO(self.content)
        file.name = self.name
        return file

    def as_rates(self) -> RatesFile:
        return RatesFile.of_bytes(self.name, self.content, read=BOUNDED)

    def as_district(self) -> RatesFile:
        """Read a district's file, whose name says its format. Notepad adds `.txt` to that."""
        name = self.name
        if name.lower().endswith(".txt"):
            name = name[: -len(".txt")]
            if "." not in name:
                name += ".toml"
        return attrs.evolve(self, name=name).as_rates()
