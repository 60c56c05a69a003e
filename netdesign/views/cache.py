"""A small cache that all visitors share."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

T = TypeVar("T")


class Recent(Generic[T]):
    """Keeps the values used last, up to a total weight. Keys stand for arrays, by their hashes."""

    def __init__(self, most: int, weigh: Callable[[T], int] = lambda _value: 1) -> None:
        self._most, self._weigh = most, weigh
        self._values: OrderedDict[Hashable, T] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
                return self._values[key]
        value = make()
        with self._lock:
            self._values[key] = value
            while (
                len(self._values) > 1 and sum(map(self._weigh, self._values.values())) > self._most
            ):
                self._values.popitem(last=False)
        return value
