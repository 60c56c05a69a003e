"""Conjugate gradients over swaps: the linear algebra of Newton steps and of sensitivities.

With the swaps as the columns of R and the link slopes on the diagonal of D, the matrix is R' D R.
"""

import numpy as np

from netdesign.compiled import inline_kernel, inner_kernel, kernel, tight_kernel
from netdesign.equilibrium.balancing.swaps import Swaps
from netdesign.model.arrays import Floats, Index, Ints, Out


@inline_kernel
def difference(swaps: Swaps, swap: Index, values: Floats) -> float:
    """A link value summed over the gaining side of a swap, less the losing side."""
    total = 0.0
    for at in range(swaps.start[swap], swaps.middle[swap]):
        total += values[swaps.links[at]]
    for at in range(swaps.middle[swap], swaps.start[swap + 1]):
        total -= values[swaps.links[at]]
    return total


@kernel
def differences(swaps: Swaps, chosen: Ints, values: Floats) -> Floats:
    """`difference` for each chosen swap."""
    out = np.empty(len(chosen))
    for index in range(len(out)):
        out[index] = difference(swaps, chosen[index], values)
    return out


@inline_kernel
def both_sides(swaps: Swaps, swap: Index, values: Floats) -> float:
    """A link value summed over both sides of a swap."""
    total = 0.0
    for at in range(swaps.start[swap], swaps.start[swap + 1]):
        total += values[swaps.links[at]]
    return total


@inner_kernel
def diagonal(swaps: Swaps, chosen: Ints, slope: Floats) -> Floats:
    """For each chosen swap, its slope if all others on its links moved the same way.

    This bounds the matrix from above, and scales it better than its true diagonal does.
    """
    crowded, out = np.zeros(len(slope)), np.empty(len(chosen))
    for swap in chosen:
        for at in range(swaps.start[swap], swaps.start[swap + 1]):
            crowded[swaps.links[at]] += slope[swaps.links[at]]
    for index in range(len(out)):
        out[index] = both_sides(swaps, chosen[index], crowded)
    return out


@tight_kernel
def link_change(swaps: Swaps, chosen: Ints, amounts: Floats, out: Out[Floats]) -> None:
    """The change in link flows when the chosen swaps move these amounts."""
    start, middle, links = swaps.start, swaps.middle, swaps.links
    out[:] = 0.0
    for index in range(len(chosen)):
        swap, amount = chosen[index], amounts[index]
        for at in range(start[swap], middle[swap]):
            out[links[at]] += amount
        for at in range(middle[swap], start[swap + 1]):
            out[links[at]] -= amount


@kernel
def link_changes(swaps: Swaps, chosen: Ints, amounts: Floats, links: int) -> Floats:
    """`link_change` as a new array, for so many links."""
    out = np.empty(links)
    link_change(swaps, chosen, amounts, out)
    return out


@kernel
def conjugate_gradients(
    swaps: Swaps,
    chosen: Ints,
    slope: Floats,
    damping: Floats,
    target: Floats,
    tolerance: float,
    most_steps: int,
) -> Floats:
    """Solve (R' D R + diag(damping)) x = target over the chosen swaps, scaled by the diagonal."""
    count = len(chosen)
    answer, residual, change = np.zeros(count), target.copy(), np.empty(len(slope))
    scale, direction, image = diagonal(swaps, chosen, slope), np.empty(count), np.empty(count)
    size = 0.0
    for index in range(count):
        own = scale[index] + damping[index]
        scale[index] = 1.0 / own if own > 0 else 0.0
        direction[index] = scale[index] * residual[index]
        size += direction[index] * residual[index]
    enough = size * tolerance**2
    for _ in range(most_steps):
        if not size > enough:
            break
        link_change(swaps, chosen, direction, change)
        for link in range(len(slope)):
            change[link] *= slope[link]
        curvature = 0.0
        for index in range(count):
            image[index] = difference(swaps, chosen[index], change)
            image[index] += damping[index] * direction[index]
            curvature += image[index] * direction[index]
        if not curvature > 0:
            break
        step, previous, size = size / curvature, size, 0.0
        for index in range(count):
            answer[index] += step * direction[index]
            residual[index] -= step * image[index]
            size += scale[index] * residual[index] ** 2
        for index in range(count):
            direction[index] = scale[index] * residual[index] + size / previous * direction[index]
    return answer
