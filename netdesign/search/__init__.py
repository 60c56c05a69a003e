"""What every design shares: the best answer and bound, the objective, and HiGHS."""
