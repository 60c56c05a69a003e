"""Appraisal: what a scheme costs, what it returns, who gains, and how sure that is."""

from netdesign.dashboard.appraisal.inputs import ONE, RANKED, show_first_steps
from netdesign.dashboard.appraisal.views import show_ranking, show_scheme
from netdesign.dashboard.widgets.bench import Bench

VIEWS = {ONE: show_scheme, RANKED: show_ranking}

bench = Bench("Appraisal", "Is a scheme worth its cost? Its benefits, its costs, and who gains.")
if bench.space.project.scenarios:
    VIEWS[bench.views("Show", "appraisal_view", VIEWS)](bench)
else:
    show_first_steps(bench)
