"""Random legal runs, none of which may fail: `python tests/engine/random_runs.py FIRST_SEED COUNT`.

It prints each seed before its run, so that the last line names the run that ended the process.
"""

import sys
import warnings

import numpy as np

import aplysia_models as am
from aplysia_models import baxter2007
from aplysia_models import circuit as c

SPIKER = baxter2007.build().cells["SN1"].channels


class Case:
    def __init__(self, seed):
        self.seed, self.random = seed, np.random.default_rng(seed)
        # NEURON restarts its solver after 100 s, and rounding errors grow with the time.
        self.begin = self.one_of(0, 0, 0, 0, 0, 146.85, 99_990.0, 1e7 + 0.05)
        self.grid = self.one_of(0.02, 0.05, 0.1, 0.2, 1)
        self.length = self.grid * self.random.integers(10, 60) + self.one_of(0, 10, 30)

    def one_of(self, *choices):
        return choices[self.random.integers(len(choices))]

    def between(self, low, high):
        return float(np.exp(self.random.uniform(np.log(low), np.log(high))))

    def time(self):
        """On a grid that everything shares, but for rounding."""
        time = self.begin + self.grid * self.random.integers(self.one_of(4, self.length / self.grid))
        return max(0.0, float(time + self.one_of(0, 0, 1, -1, 2, -3, 100, -150, 1e4) * np.spacing(time)))

    def span(self):
        start, end = sorted((self.time(), self.time()))
        return start, end - start

    def cell(self, name):
        kind, rest = self.one_of("fast", "fast", "slow", "spiker", "passive"), self.random.uniform(-70, -45)
        if kind == "spiker":
            kind_of_threshold = self.one_of(c.Threshold, c.LevelThreshold, c.WindowThreshold)
            return c.Neuron(name, 0.5, -70, SPIKER, kind_of_threshold(), c.SpikePulse(30, 2))
        fast = kind == "fast"
        capacitance = self.between(0.02, 0.1) if fast else self.between(0.1, 3)
        leak = 1 / (self.between(200, 900) if fast else self.between(10, 100))
        channels = [c.Channel("leak", leak, rest)]
        # A cell that fires at rest must not wait long for its stimuli.
        level = rest + (self.one_of(5, 15) if self.begin > 200 else self.one_of(0, 1e-12, -1.2, 0.01, 5, 15))
        if kind == "passive":
            return c.Neuron(name, capacitance, rest, channels, self.one_of(c.Threshold, c.LevelThreshold)(level))
        channels += [c.Undershoot("K", leak * self.between(0.02, 3), -80, tau_open=1, tau_close=self.between(1, 300))]
        threshold = c.DecayingThreshold(level, reset=self.random.uniform(-20, 30), tau=self.between(0.5, 30))
        return c.Neuron(name, capacitance, rest, channels, threshold, spike_duration=self.one_of(self.grid, 1, 3))

    def synapse(self, pre, post, label):
        size = post.capacitance * self.between(0.01, 1)
        rules = self.one_of((), (), (c.Depression(10, 700),), (c.Depression(10, 70), c.Potentiation(100, 500)))
        options = {"label": label, "plasticity": rules, "delay": self.one_of(0, 0, self.grid, 1e-13, 1e-11, 1)}
        kinds = [
            lambda: c.TwoStateSynapse(pre.name, post.name, size, self.one_of(10, -80), 1, 5, **options),
            lambda: c.IncreasedConductanceSynapse(pre.name, post.name, size, 10, 50, 0.01, **options),
            lambda: c.CurrentSynapse(pre.name, post.name, 10 * size, 3, **options),
        ]
        if isinstance(pre, c.Neuron) and pre is not post and self.begin < 200:
            g = min(pre.capacitance, post.capacitance) * self.between(0.001, 1)
            kinds.append(lambda: c.ElectricalSynapse(pre.name, post.name, g, label=label))
            kinds.append(
                lambda: c.GradedSynapse(pre.name, post.name, size, 2, c.SigmoidRelease(5, 2, -50), label=label)
            )
        return self.one_of(*kinds)()

    def stimulus(self, cell):
        name, size = cell.name, cell.capacitance * self.between(0.5, 20)
        steps = np.arange(self.random.integers(5, 40))
        wave = size * self.one_of(steps / len(steps), np.sin(0.03 * steps**2), self.random.normal(size=len(steps)))
        start = self.time()
        return self.one_of(
            lambda: [am.Pulse(name, *self.span(), size) for _ in range(3)],
            lambda: am.Pulse(name, start, self.length, size),
            lambda: [am.Pulse(name, start + k * self.grid, self.grid, value) for k, value in enumerate(wave)],
            lambda: am.Current(name, start, self.grid, wave),
            lambda: am.Ramp(name, *self.span(), 0, size),
            lambda: am.Noise(name, *self.span(), size, 10 * self.grid),
            lambda: am.Clamp(name, *self.span(), self.one_of(-80, 0, cell.threshold.voltage)),
            lambda: am.Spikes(name, [self.time(), self.time()]),
            lambda: am.Change(f"{name}.leak.g", start, factor=3, duration=self.grid),
            lambda: am.Change(f"{name}.threshold.voltage", start, value=self.one_of(cell.v_init, -75, -40)),
        )()

    def run(self):
        cells = [self.cell(f"C{n}") for n in range(self.one_of(1, 1, 2, 3))]
        source = c.SpikeSource("S", spike_duration=self.one_of(self.grid, 3))
        synapses = [
            self.synapse(self.one_of(source, *cells), self.one_of(*cells), f"n{n}")
            for n in range(self.random.integers(2 * len(cells)))
        ]
        circuit = am.Circuit([source, *cells], synapses, self.one_of([], [], [c.MotorUnit("M", "C0", 1, 10)]))
        stimuli = [self.stimulus(self.one_of(*cells)) for _ in range(self.one_of(1, 2, 3))]
        stimuli.append(am.Spikes("S", [self.time() for _ in range(3)]))
        duration = self.one_of(self.begin + self.length, max(self.time(), self.begin + self.grid))
        solver = self.one_of({}, {}, {}, {"tolerance": self.between(1e-6, 0.1)})
        sample = self.one_of(None, self.grid, 3 * self.grid) if self.begin < 1 else self.one_of(None, duration / 8)
        result = am.simulate(circuit, stimuli, duration, sample=sample, seed=self.seed, **solver)
        time = result.traces.index.to_numpy()
        assert time[0] == 0
        assert (np.diff(time) > 0).all()
        assert sample or time[-1] == duration


if __name__ == "__main__":
    warnings.simplefilter("ignore", am.AplysiaWarning)
    first, count = map(int, sys.argv[1:])
    for seed in range(first, first + count):
        print(seed, flush=True)
        Case(seed).run()
