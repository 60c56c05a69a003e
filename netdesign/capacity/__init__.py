"""Capacity investment: from scratch, under a budget, or at a price."""

from netdesign.capacity.design import design_capacity
from netdesign.capacity.result import CapacityResult

__all__ = ["CapacityResult", "design_capacity"]
