"""The formats that can be read. A file goes to the first that recognises it."""

from netdesign.formats.readers import delimited, geojson, layers, omx, sheets, tntp

FORMATS = (
    sheets.FORMAT,
    omx.FORMAT,
    layers.GEOPACKAGE,
    layers.SHAPEFILE,
    geojson.FORMAT,
    tntp.FORMAT,
    delimited.FORMAT,  # any other text, so it stays last
)
