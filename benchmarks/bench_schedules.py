"""Zhang et al.'s (2012) search: which four gaps between five pulses of serotonin give the most inducer?"""

import itertools
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pandas as pd
from timing import once, show

import aplysia_models as am
from aplysia_models.circuit import KinaseCascade, Neuron, SpikeSource, TwoStateSynapse
from aplysia_models.reflex import MINUTE

GAPS = range(5, 55, 5)  # min
MIDDLE = 100  # min; the third pulse


def peak_inducer(result: am.Result) -> float:
    return float(result.traces["SN->MN.inducer"].max())


def search() -> pd.Series:
    """A sweep moves the outer two pulses; there is one for each place of the second and the fourth."""
    synapse = TwoStateSynapse("SN", "MN", 0, 0, 1, 1, plasticity=[KinaseCascade("FIN")])
    circuit = am.Circuit([SpikeSource("SN"), SpikeSource("FIN"), Neuron("MN", 1, 0, threshold=None)], [synapse])
    peaks = {}
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as workers:
        for second, third in itertools.product(GAPS, GAPS):
            before, after = MIDDLE - second, MIDDLE + third
            table = am.sweep(
                circuit,
                {
                    "Serotonin#1.start": [(before - gap) * MINUTE for gap in GAPS],
                    "Serotonin#5.start": [(after + gap) * MINUTE for gap in GAPS],
                },
                stimuli=[am.Serotonin("FIN", at * MINUTE, 5 * MINUTE, 50) for at in (0, before, MIDDLE, after, 200)],
                duration=(after + 90) * MINUTE,
                record="SN->MN.inducer",
                measure={"peak": peak_inducer},
                executor=workers,
                progress=False,
            )
            peaks |= dict(zip(itertools.product(GAPS, [second], [third], GAPS), table["peak"], strict=True))
    return pd.Series(peaks).sort_values(ascending=False)


if __name__ == "__main__":
    found = []
    taken = once(lambda: found.append(search()))
    (peaks,) = found
    show(f"{len(peaks):,} schedules of serotonin", f"{taken:.0f} s")
    show("  the best gaps, in min", ", ".join(map(str, peaks.index[0])), "10, 10, 5, 30")
    show("  its peak inducer, in µM", f"{peaks.iloc[0]:.4f}", "0.1681")
    show("  the rank of gaps of 20 min", f"{list(peaks.index).index((20,) * 4) + 1:,}")
