"""Write the sample networks again: python -m scripts.samples [NAME ...]"""

import shutil
import sys

from netdesign.bundle import SAMPLES
from netdesign.formats import write_tables
from scripts.samples import all_samples

for name, network in all_samples().items():
    if name in sys.argv[1:] or not sys.argv[1:]:
        shutil.rmtree(SAMPLES / name, ignore_errors=True)
        write_tables(network, SAMPLES / name)
        print(name, network)
