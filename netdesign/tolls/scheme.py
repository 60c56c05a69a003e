"""Where tolls go. Inside this package a price is in time; only the entry deals in money."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from netdesign.model.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Scheme:
    """Links that carry a toll. Links with one `group` number charge the same.

    Each group has `times` prices, which stand side by side: one for the whole day, or one for each
    time of day. A *table* has a row for each time of day and a column for each link of the network.
    """

    links: Ints
    group: Ints
    cap: Floats  # by price
    times: int = 1

    @classmethod
    def of_groups(cls, groups: Sequence[Ints], link_cap: Floats, times: int = 1) -> Self:
        links = np.concatenate([np.empty(0, dtype=np.int64), *groups])
        group = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
        return cls(links, group, np.repeat([link_cap[g].min() for g in groups], times), times)

    @classmethod
    def of_links(cls, links: Ints, link_cap: Floats, times: int = 1) -> Self:
        return cls(links, np.arange(len(links)), np.repeat(link_cap[links], times), times)

    @property
    def groups(self) -> int:
        return len(self.cap) // self.times

    @property
    def grouped(self) -> bool:
        return self.groups < len(self.links)

    def by_group(self, prices: Floats) -> Floats:
        """A row a group."""
        return prices.reshape(self.groups, self.times)

    def on_links(self, prices: Floats) -> Floats:
        """The prices of the scheme's links, with a row for each of its times."""
        return self.by_group(prices)[self.group].T

    def total(self, table: Floats) -> Floats:
        """A table summed over the links and times of each price."""
        rows = table if self.times > 1 else table.sum(axis=0, keepdims=True)
        sums = [np.bincount(self.group, row[self.links], self.groups) for row in rows]
        return np.array(sums, dtype=np.float64).T.ravel()

    def mean(self, table: Floats) -> Floats:
        return self.total(table) / self.total(np.ones(table.shape))

    def without(self, group: int, prices: Floats) -> tuple["Scheme", Floats]:
        """The scheme and its prices, less one group."""
        kept = self.group != group
        cap, prices = (np.delete(self.by_group(v), group, 0).ravel() for v in (self.cap, prices))
        numbers = self.group[kept] - (self.group[kept] > group)
        return Scheme(self.links[kept], numbers, cap, self.times), prices

    def __len__(self) -> int:
        """The number of prices."""
        return len(self.cap)
