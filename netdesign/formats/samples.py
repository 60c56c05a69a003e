"""The sample networks, each read once."""

from functools import cache

from netdesign.bundle import SAMPLES
from netdesign.formats.reader import read_network
from netdesign.model import Network

FIRST_SAMPLE = "riverton"  # the dashboard opens on it


@cache
def sample(name: str) -> Network:
    """A sample by name. Networks never change, so all callers share one copy."""
    return read_network(SAMPLES / name)
