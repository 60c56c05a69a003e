"""Where the dashboard's scripts, its settings and the samples lie."""

from pathlib import Path

_PACKAGE = Path(__file__).parent

# A wheel carries them inside the package; in a checkout they lie beside it.
ROOT = _PACKAGE / "_bundle" if (_PACKAGE / "_bundle").is_dir() else _PACKAGE.parent
SAMPLES = ROOT / "sample_networks"
