"""Traffic counts."""

import numpy as np

from netdesign.formats.files.ids import positions
from netdesign.formats.files.table import Table
from netdesign.formats.meaning.groups import Split, groups_of
from netdesign.formats.options import Reading
from netdesign.model.arrays import Ints
from netdesign.model.counts import ALL, Counts
from netdesign.model.network import Network


def with_counts(network: Network, table: Table, reading: Reading) -> Network:
    """The network with these counts in place of any that it had."""
    volume = table.numbers("count")
    table.refuse((volume < 0) | np.isinf(volume), "count", "is {}, and must be finite, 0 or more")
    table = table.keep(~np.isnan(volume))
    by_class, by_time = groups_of(network).splits
    link = _links(network, table, "link_id")
    table.refuse(link < 0, "link_id", "is blank")
    counts = Counts.build(
        link,
        table.numbers("count"),
        opposite=_links(network, table, "opposite_link_id"),
        user_class=_group(table, by_class),
        time_of_day=_group(table, by_time),
        x=table.numbers("x_coord"),
        y=table.numbers("y_coord"),
    )
    return network.replace(counts=counts)


def _links(network: Network, table: Table, name: str) -> Ints:
    """The links that a column names; -1 where it is blank."""
    ids = table.text(name, is_id=True)
    found = positions(list(network.links.ids), list(ids))
    table.refuse((found < 0) & (ids != ""), name, "is '{}', and the network has no such link")
    return found


def _group(table: Table, split: Split) -> Ints:
    """Each count's class, or its time of day. A blank stands for all."""
    found, named = np.full(len(table), ALL), table.text(split.column, is_id=True) != ""
    if named.any():
        found[named] = split.positions(table.keep(named))
    return found
