"""`python -m checks.lieb1997_trains` measures lieb1997's claims with each of the other plausible sensory trains.

It prints those that fail for any, with their values, and takes about a minute and a half.
"""

from functools import partial

import pandas as pd

from aplysia_models.papers.lieb1997 import PAPER, parameters, protocols, tables

TOUCHED = {"fig11", "fig12", "fig13", "fig14", "fig15", "fig16", "text"}

claims = {claim.id: claim for claim in PAPER.claims if set(claim.figures) <= TOUCHED}
rows = {}
for shape in parameters.OTHER_TRAINS:
    protocols.sensory_train = partial(protocols.other_train, *shape)
    tables._without.cache_clear()
    data = {figure.name: figure.compute() for figure in PAPER.figures if figure.name in TOUCHED}
    rows[shape] = {name: claim.measure(*map(data.get, claim.figures)) for name, claim in claims.items()}
values = pd.DataFrame(rows).T
summary = values.agg(["min", "median", "max"]).T
summary["holds"] = [values[name].map(claim.holds).sum() for name, claim in claims.items()]
print(summary[summary["holds"] < len(values)].to_string(float_format="{:.3g}".format))
print(f"The other {(summary['holds'] == len(values)).sum()} claims about a touch hold for all {len(values)} trains.")
