"""Moving flow among the known routes, and on or off the road."""
