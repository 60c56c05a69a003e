"""Which of the given files and tables make up the network."""
