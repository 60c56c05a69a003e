"""The formats that can be read. A file goes to the first that recognises it."""

from netdesign.formats.readers import delimited, dtalite, geojson, layers, omx, sheets, tntp

FORMATS = (
    sheets.FORMAT,
    omx.FORMAT,
    layers.GEOPACKAGE,
    layers.SHAPEFILE,
    geojson.FORMAT,
    dtalite.FORMAT,
    tntp.FORMAT,
    delimited.FORMAT,  # any other text, so it stays last
)
