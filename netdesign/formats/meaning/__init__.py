"""From tables to a Network: what each table, column and unit stands for."""
