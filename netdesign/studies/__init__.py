"""Work built on the solvers: tasks, scenarios, comparisons and sweeps."""
