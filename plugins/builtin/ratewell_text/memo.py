"""A cache that is as quick as a dictionary, because it is one."""

from collections.abc import Callable
from typing import Any

_MOST_REMEMBERED = 100_000


class Memo(dict[Any, Any]):
    """Files repeat their values, so each distinct one is read once."""

    def __init__(self, read: Callable[[Any], object]) -> None:
        self._read = read

    def __missing__(self, key: Any) -> object:
        if len(self) >= _MOST_REMEMBERED:
            self.clear()
        value = self[key] = self._read(key)
        return value
