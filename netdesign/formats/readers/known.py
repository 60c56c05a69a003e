"""The formats that can be read. A file goes to the first that recognises it."""

from netdesign.formats.readers import (
    aequilibrae,
    dbf,
    delimited,
    dtalite,
    emme,
    foreign,
    geojson,
    graphml,
    layers,
    matsim,
    omx,
    sheets,
    tntp,
    visum,
    visum_matrix,
)

FORMATS = (
    omx.FORMAT,
    layers.GEOPACKAGE,
    layers.SHAPEFILE,
    dbf.FORMAT,
    aequilibrae.FORMAT,
    foreign.FORMAT,
    sheets.FORMAT,
    geojson.FORMAT,
    matsim.FORMAT,
    graphml.FORMAT,
    visum.FORMAT,
    visum_matrix.FORMAT,
    emme.FORMAT,
    dtalite.FORMAT,
    tntp.FORMAT,
    foreign.OTHER_XML,
    delimited.FORMAT,  # any other text, so it stays last
)
