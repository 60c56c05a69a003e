"""The sample networks. Each module's `samples` returns its networks by folder name."""

import importlib
import pkgutil

from netdesign.model import Network


def all_samples() -> dict[str, Network]:
    found: dict[str, Network] = {}
    for entry in pkgutil.iter_modules(__path__):
        if not entry.name.startswith("_"):
            module = importlib.import_module(f"{__name__}.{entry.name}")
            found |= getattr(module, "samples", dict)()
    return found
