"""Where the dashboard's scripts, its settings and the samples lie."""

from netdesign.folders import PACKAGE

# A wheel carries them inside the package; in a checkout they lie beside it.
ROOT = PACKAGE / "_bundle" if (PACKAGE / "_bundle").is_dir() else PACKAGE.parent
SAMPLES = ROOT / "sample_networks"
