"""The parts of the Network page: sources, the import step, and the network as it was read."""
