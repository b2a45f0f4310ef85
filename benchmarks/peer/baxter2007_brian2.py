"""The deposit's 5 s protocol in Brian2's C++ standalone mode at 25 µs. Prints the run phase's time and the spikes.

It is given every advantage: no traces, one filter for each presynaptic cell, and no time for building or compiling.
"""

import json
import statistics
import tempfile

import brian2 as b2
from brian2 import ms

# In mV, nA, µS and nF. Each cell carries the filters of its own release: `a` fast, `slow` for the closing synapse.
EQUATIONS = """
dv/dt = (injected - ionic - g_open * (v - 10) - g_closing * (v + 110)) / capacitance / ms : 1
ionic = 8 * m**3 * h * (v - 50) + 32 * n**4 * (v + 80) + g_leak * (v - e_leak) : 1
injected = amplitude * int(t >= 100 * ms and t < 1100 * ms) : 1
dm/dt = (1 / (1 + exp((v + 49) / -5)) - m) / (1 + 5 / (1 + exp((v + 55) / 4))) / ms : 1
dh/dt = (1 / (1 + exp((v + 55) / 5)) - h) / (5 + 15 / (1 + exp((v + 50) / 10))) / ms : 1
dn/dt = (1 / (1 + exp((v + 35) / -9)) - n) / (8 + 72 / (1 + exp((v + 20) / 10))) / ms : 1
spiking = int(t - lastspike < 3.0125 * ms) : 1
ddep/dt = sensory * (-spiking * dep / 10 + (1 - spiking) * (1 - dep) / 700) / ms : 1
dpot/dt = sensory * (spiking * pot / 100 + (1 - spiking) * (1 - pot) / 5000) / ms : 1
da/dt = (spiking * dep * pot - a) / (50 * ms) : 1
dslow_rise/dt = (spiking - slow_rise) / (1000 * ms) : 1
dslow/dt = (slow_rise - slow) / (1000 * ms) : 1
g_open : 1
g_closing : 1
capacitance : 1 (constant)
g_leak : 1 (constant)
e_leak : 1 (constant)
amplitude : 1 (constant)
sensory : 1 (constant)
"""
SYNAPSE = """
g : 1 (constant)
g_slow : 1 (constant)
g_open_post = g * a_pre : 1 (summed)
g_closing_post = g_slow / (1 + 500 * slow_pre) : 1 (summed)
"""


def main() -> None:
    b2.set_device("cpp_standalone", build_on_run=False)
    b2.defaultclock.dt = 0.025 * ms
    # Forward Euler is Brian2's cheapest method. It cannot step over the 0.01 ms time constant, so `a` leaves that out.
    cells = b2.NeuronGroup(7, EQUATIONS, threshold="v > 0", refractory="v > 0", method="euler")
    cells.capacitance = [0.5] * 6 + [2]
    cells.g_leak = [0.1] * 6 + [0.0815]
    cells.e_leak = [-70] * 4 + [-75] * 2 + [-56.75]
    cells.v = [-70] * 4 + [-75] * 2 + [-70]
    cells.amplitude = [9.1, 9.2, 9.3, 9.4, 0, 0, 0]
    cells.sensory = [1] * 4 + [0] * 3
    cells.m, cells.h = "1 / (1 + exp((v + 49) / -5))", "1 / (1 + exp((v + 55) / 5))"
    cells.n, cells.dep, cells.pot = "1 / (1 + exp((v + 35) / -9))", 1, 1
    synapses = b2.Synapses(cells, cells, SYNAPSE)
    synapses.connect("(i < 4 and j >= 4) or (i >= 4 and i < 6 and j == 6)")
    synapses.g, synapses.g_slow = "0.14 + 0.14 * int(i < 4)", "0.0135 * int(i >= 4)"
    spikes = b2.SpikeMonitor(cells)
    b2.Network(cells, synapses, spikes).run(5000 * ms)
    with tempfile.TemporaryDirectory() as folder:
        b2.device.build(directory=folder, run=False)
        times = []
        for _ in range(11):
            b2.device.run(with_output=False)
            times.append(b2.device._last_run_time)
        print(json.dumps({"seconds": statistics.median(times), "spikes": spikes.count[:].tolist()}))


if __name__ == "__main__":
    main()
