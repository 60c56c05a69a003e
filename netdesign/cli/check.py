"""netdesign check"""

from netdesign.cli.source import Source


def check(source: Source) -> None:
    """Read a network, and say what is in it and what is odd."""
    network = source.read()
    print(network, *network.notes, sep="\n")
