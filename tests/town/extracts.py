"""Small invented extracts, drawn in metres."""

import math
from itertools import product
from xml.sax.saxutils import quoteattr

from netdesign.formats import File
from netdesign.town import make_roads, read_extract

METRES = 111_195.0


def degrees(x, y):
    return round(10 + x / METRES / math.cos(math.radians(50)), 7), round(50 + y / METRES, 7)


def _tags(tags):
    return "".join(f'<tag k="{key}" v={quoteattr(str(value))}/>' for key, value in tags.items())


class Sketch:
    """Points (x, y) become nodes."""

    def __init__(self, sign=1):
        self.ids, self.node_tags, self.ways, self.relations = {}, {}, [], []
        self.sign, self.missing = sign, set()

    def node(self, point, **tags):
        self.node_tags.setdefault(point, {}).update(tags)
        return self.ids.setdefault(point, self.sign * (len(self.ids) + 1))

    def way(self, *points, **tags):
        refs = "".join(f'<nd ref="{self.node(point)}"/>' for point in points)
        number = self.sign * (len(self.ways) + 1)
        self.ways.append(f'<way id="{number}">{refs}{_tags(tags)}</way>')
        return number

    def road(self, *points, highway="residential", **tags):
        return self.way(*points, highway=highway, **tags)

    def square(self, x, y, side, **tags):
        corners = [(x, y), (x + side, y), (x + side, y + side), (x, y + side)]
        return self.way(*corners, corners[0], **tags)

    def relation(self, members, **tags):
        listed = "".join(f'<member type="{t}" ref="{ref}" role="{r}"/>' for t, ref, r in members)
        number = len(self.relations) + 1
        self.relations.append(f'<relation id="{number}">{listed}{_tags(tags)}</relation>')

    def restrict(self, restriction, from_way, via, to_way):
        """`via` is a point, or a list of ways."""
        middle = (
            [("way", way) for way in via] if isinstance(via, list) else [("node", self.ids[via])]
        )
        members = [("way", from_way, "from"), *((*m, "via") for m in middle), ("way", to_way, "to")]
        self.relation(members, type="restriction", restriction=restriction)

    def grid(self, size, step=200):
        for line in range(size):
            self.road(*((step * at, step * line) for at in range(size)), name=f"Street {line}")
            self.road(*((step * line, step * at) for at in range(size)), name=f"Avenue {line}")
        return self

    def file(self, name="invented.osm", *, nodes_last=False):
        nodes = [
            '<node id="{}" lon="{}" lat="{}">'.format(number, *degrees(*point))
            + f"{_tags(self.node_tags[point])}</node>"
            for point, number in self.ids.items()
            if point not in self.missing
        ]
        parts = [self.relations, self.ways, nodes][:: 1 if nodes_last else -1]
        body = "\n".join(line for part in parts for line in part)
        return File(name, f'<?xml version="1.0"?>\n<osm version="0.6">\n{body}\n</osm>'.encode())

    def roads(self, **options):
        return make_roads(read_extract(self.file()), **options)

    def link(self, network, start, end):
        """The positions of the links from one point to another."""
        ids, links = network.nodes.ids, network.links
        ends = zip(ids[links.tail], ids[links.head], strict=True)
        wanted = str(self.ids[start]), str(self.ids[end])
        return [at for at, pair in enumerate(ends) if pair == wanted]


def bridge_town():
    """Homes in the west and offices in the east, with a narrow bridge and a long way round."""
    town = Sketch()
    for west, use in (0, "residential"), (1500, "commercial"):
        xs, ys = range(west, west + 1001, 250), range(0, 1001, 250)
        for x in xs:
            town.road(*product([x], ys), highway="tertiary")
        for y in ys:
            town.road(*product(xs, [y]), highway="secondary")
        town.square(west - 50, -50, 1100, landuse=use)
    town.road(
        (1000, 500), (1500, 500), highway="secondary", bridge="yes", name="Mill Road", lanes=1
    )
    town.road((1000, 1000), (1100, 1500), (1400, 1500), (1500, 1000), highway="primary")
    town.road((0, 500), (-600, 500), highway="primary", name="West Road")
    town.road((2500, 500), (3100, 500), highway="primary", name="East Road")
    return town
