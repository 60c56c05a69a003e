"""Tolls on some links, after Harks, Kleinert, Klimm and Möhring (2015), and first-best tolls."""

from netdesign.tolls.design import design_tolls
from netdesign.tolls.result import TollResult

__all__ = ["TollResult", "design_tolls"]
