"""Writes a new district: a package from `template/`, or a rulebook from `rulebook_template/`."""

import keyword
import os
import re
from pathlib import Path

from ratewell._engine.plugins import plugin_names
from ratewell._records.errors import FileError, InputError

_TEMPLATE = Path(__file__).with_name("template")
_RULEBOOK_TEMPLATE = Path(__file__).with_name("rulebook_template")
_SUFFIX = ".template"
_NAME = re.compile(r"[a-z][a-z0-9]*(-[a-z0-9]+)*")
_LONGEST_NAME = 30
_TAKEN = ("contracts", "reports", "web")


def new_district(
    name: str, folder: str | os.PathLike[str] = ".", *, rulebook: bool = False
) -> Path:
    """Write a working district, with made-up rates, into `folder`/`name`. Returns that path.

    It is a Python plugin, or with `rulebook`, the file `name`.toml and an accounts file.
    """
    slug = _slug_of(name)
    if not rulebook and (slug in _TAKEN or slug in plugin_names()):
        raise InputError("belongs to another plugin; choose another", "the name", slug)
    root = Path(folder, slug)
    if root.exists():
        raise FileError(f"{root}: exists already; choose another name, or move it away")
    try:
        _fill_in(_RULEBOOK_TEMPLATE if rulebook else _TEMPLATE, root, slug)
    except OSError as error:
        raise FileError(f"{root}: cannot be written: {error.strerror}") from None
    return root


def _slug_of(name: str) -> str:
    """Return `pine-valley` for `Pine Valley`, or refuse a name that no package could have."""
    slug = re.sub(r"[\s_]+", "-", name.strip().lower())
    if not _NAME.fullmatch(slug) or len(slug) > _LONGEST_NAME or keyword.iskeyword(slug):
        raise InputError(
            f"must be up to {_LONGEST_NAME} letters, digits and hyphens, such as pine-valley",
            "the name",
            name,
        )
    return slug


def _fill_in(template: Path, root: Path, slug: str) -> None:
    """Copy a template's files, with the district's name in their blanks and in their paths."""
    package = "ratewell_" + slug.replace("-", "_")
    blanks = {"@name@": slug, "@package@": package, "@title@": slug.replace("-", " ").title()}
    new_names = {"package": package, "rulebook.toml": f"{slug}.toml"}
    for source in sorted(template.rglob(f"*{_SUFFIX}")):
        old_path = source.relative_to(template).with_suffix("")
        target = root.joinpath(*(new_names.get(name, name) for name in old_path.parts))
        text = source.read_text("utf-8")
        for blank, filling in blanks.items():
            text = text.replace(blank, filling)
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_text(text, "utf-8")
