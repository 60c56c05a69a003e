"""The controls and panels that several pages share."""
