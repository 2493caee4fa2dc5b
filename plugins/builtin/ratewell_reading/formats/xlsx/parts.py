"""The files inside a workbook's zip archive. Their paths are in lower case, as writers differ."""

import posixpath
import zipfile
from collections.abc import Iterator
from typing import IO
from urllib.parse import unquote

from ratewell_reading.formats.xlsx import xml_stream
from ratewell_reading.formats.xlsx.xml_stream import Element

_MOST_SETTINGS = 1_000_000


class Parts:
    def __init__(self, file: IO[bytes]) -> None:
        self._archive = zipfile.ZipFile(file)
        self.by_path = {
            part.filename.replace("\\", "/").lstrip("/").lower(): part
            for part in self._archive.infolist()
        }

    def links(self, source: str) -> dict[str, tuple[str, str]]:
        """The kind and path of each part that this one refers to, by the link's id."""
        folder, file = posixpath.split(source)
        links = {}
        for each in self.settings(posixpath.join(folder, "_rels", f"{file}.rels")):
            target = unquote(each.attributes.get("Target", "")).replace("\\", "/").lower()
            path = posixpath.normpath(posixpath.join(folder, target)).lstrip("/")
            kind = each.attributes.get("Type", "").rpartition("/")[2].lower()
            links[each.attributes.get("Id", "")] = (kind, path)
        return links

    def settings(self, path: str) -> Iterator[Element]:
        for seen, element in enumerate(self.elements(path)):
            if seen > _MOST_SETTINGS:
                raise ValueError(f"{path} is far too long")
            yield element

    def elements(self, path: str) -> Iterator[Element]:
        if path in self.by_path:
            with self.open(path) as part:
                yield from xml_stream.elements(part)

    def open(self, path: str) -> IO[bytes]:
        if path not in self.by_path:
            raise ValueError(f"{path} is missing")
        if self.by_path[path].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError(f"{path} is packed in a way that workbooks are not")
        return self._archive.open(self.by_path[path])
