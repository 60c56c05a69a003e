"""How the dashboard, the commands and the benchmarks get the solver ready."""

from functools import cache

import scipy.linalg  # noqa: F401 (SciPy has a BLAS of its own, which must be loaded to be limited)
from threadpoolctl import threadpool_limits

from netdesign.compiled import COMPILING, KERNELS


@cache
def start_warming() -> None:
    """Begin to compile in the background, and hold linear algebra to one thread.

    Our matrices are small, and its idle threads spin, which takes the cores from the route search
    and from other visitors.
    """
    COMPILING.start()
    threadpool_limits(1, user_api="blas")


def warm_up() -> None:
    """Also load every kernel imported so far, so that no solve is timed with that."""
    start_warming()
    COMPILING.wait()
    for kernel in KERNELS:
        kernel.prepare()
