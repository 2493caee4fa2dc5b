"""The entry point. Every command imports it, so the rest is loaded only for a rulebook."""

from ratewell import RatesFile, hookimpl


@hookimpl
def load_district(file: RatesFile) -> object | None:
    if not file.name.lower().endswith(".toml"):
        return None
    from ratewell_rulebook.loading import load

    return load(file)
