"""A web calculator and JSON API for any installed district. `create_app` is the public name."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ratewell_web._app import create_app
else:

    def __getattr__(name: str) -> object:
        # `ratewell --help` imports this package, and should not wait for the web framework.
        if name == "create_app":
            from ratewell_web._app import create_app

            return create_app
        raise AttributeError(f"module 'ratewell_web' has no attribute {name!r}")


__all__ = ["create_app"]
