"""The hard cases for build sequences of Baxter et al. (2014), rebuilt from their formulas."""

from netdesign.model import Network
from netdesign.sequencing import families


def samples() -> dict[str, Network]:
    return {
        "greedy-trap": families.greedy_trap(5).replace(
            name="Greedy trap",
            description="After Baxter et al. (2014), Figure 4. Taking the quickest gain first, or "
            "going straight for the best route, both cost far more than the best build sequence.",
        ),
        "near-four": families.near_four(5, 3).replace(
            name="Near four",
            description="After Baxter et al. (2014), Figure 5. The 4-approximation builds every "
            "lower route in turn, where the top one alone is best. Large cases near a factor 4.",
        ),
        "build-everything": families.build_everything(5).replace(
            name="Build everything",
            description="After Baxter et al. (2014), Figure 3. The best build sequence completes "
            "each of five separate routes, though only the last is used in the end.",
        ),
    }
