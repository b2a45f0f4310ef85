"""The paper's tables, what they omit, and what the calibrated variant changes."""

from dataclasses import dataclass

from aplysia_models.circuit import Channel, Depression, Gate, Sigmoid

S = Sigmoid  # S(h, s) = 1 / (1 + exp((V - h) / s))

# fmt: off
# Table 1. Each channel's first gate is the paper's A, and its second is B.
CHANNELS = {
    #           name    g (µS) E (mV)     p  steady state     tau max, min (ms)  shape of tau
    "SN": (
        Channel("Na",   10.0,  70,   Gate(3, S(-18.2, -8.8),  2.0,   0.56,  S(-9.0, 7.0)),
                                     Gate(1, S(-40.0, 3.2),   10.0,  2.8,   S(-9.0, 7.0))),
        Channel("KA",   0.25,  -70,  Gate(2, S(-20.7, -26.0), 15.0,  5.0,   S(-33.8, 2.9)),
                                     Gate(1, S(-49.3, 23.3),  140.0, 46.2,  S(-30.0, 5.8))),
        Channel("KV",   2.2,   -70,  Gate(3, S(-3.7, -9.5),   28.0,  2.8,   S(22.0, 17.5)),
                                     Gate(1, S(-22.9, 12.4),  360.0, 36.0,  S(5.7, 1.9))),
        Channel("Ca",   0.01,  60,   Gate(3, S(-20.0, -10.8), 50.0,  6.0,   S(-20.0, 21.8)),
                                     Gate(1, S(-20.0, 7.9),   300.0, 225.0, S(-40.1, 33.3), floor=0.75)),
        Channel("KS",   0.62,  -70,  Gate(1, S(21.2, -19.7),  250.0, 60.0,  S(-15.0, 10.0), S(-46.0, -6.5))),
        Channel("leak", 0.033, -18),
    ),
    "MN": (
        Channel("Na",   5.5,   67,   Gate(3, S(-30.1, -5.8),  1.4,   0.39,  S(-8.7, 1.9)),
                                     Gate(1, S(-27.5, 9.2),   23.8,  5.7,   S(-15.2, 3.5))),
        Channel("KV",   10.0,  -75,  Gate(1, S(3.9, -6.6),    145.0, 0.0,   S(-0.4, 12.6), S(-23.0, -13.3)),
                                     Gate(1, S(-8.0, 12.8),   1066,  202.6, S(-8.0, 7.4))),
        Channel("Ca",   0.2,   87,   Gate(1, S(-1.3, -10.8),  8.7,   1.0,   S(-42.8, 21.8)),
                                     Gate(1, S(-16.3, 7.9),   372.6, 67.1,  S(-40.1, 33.3), floor=0.24)),
        Channel("leak", 0.035, -19),
    ),
    "LP": (
        Channel("Na",   8.0,   70,   Gate(3, S(-18.1, -8.8),  2.0,   0.56,  S(-9.0, 7.0)),
                                     Gate(1, S(-37.0, 3.2),   10.0,  2.8,   S(-9.0, 7.0))),
        Channel("KV",   4.2,   -70,  Gate(3, S(-3.7, -9.5),   28.0,  2.8,   S(22.0, 17.5)),
                                     Gate(1, S(-22.9, 12.4),  460.0, 46.0,  S(5.7, 1.9))),
        Channel("leak", 0.02,  -51),
    ),
}
CAPACITANCE = {"SN": 1, "LP": 1, "MN": 10}  # nF (Methods)

# Table 2. The paper omits alpha_IC; it is from White et al. 1993 (ModelDB 34606).
#           g (µS) E (mV) tau (ms) alpha_IC
SN_TO_MN = (0.16,  30,    2.7,     2.7)
SN_TO_LP = (0.007, 30,    4.0,     4.0)
LP_FAST =  (0.05,  30,    2.0,     2.5)
LP_SLOW =  (0.035, -70,   6000)
ALPHA_DC = 7  # Methods
# fmt: on

SENSORY_CELLS = ("SN1", "SN2", "SN3", "SN4")
INTERNEURONS = ("LP1", "LP2")
SPIKE_DURATION = 3  # ms for which X = 1 (ModelDB 34606)

# Ours, where the paper is silent; docs/models/ye2013.md gives the reasons.
REST = {"SN": -41.69, "LP": -50.24, "MN": -50.81}  # mV; each cell starts here
WAVE_START, WAVE_PULSES = 100.0, 3  # ms; the square wave is on for half of each period
# The first spike uses up the transmitter, so that the long response hardly depends on the stimulus.
SLOW_DEPLETION = Depression(tau_spike=0.5, tau_recovery=60_000)
# Like the other cells'. With the printed 10 nF the long response is so slow that the muscle relaxes between spikes.
MOTOR_CAPACITANCE = 1  # nF


@dataclass(frozen=True)
class Calibration:
    """What calibration.py fits. The printed variant takes only the wave and the twitch from here."""

    capacitance_factor: float  # on SN's capacitance, relative to its conductances
    current_factor: float  # how much more a current does to SN; divides its capacitance and conductances
    alpha_ic: float  # of the fast synapses to and from LP
    slow_factor: float  # on alpha_DC
    wave_period: float  # ms
    twitch_peak: float  # gf: Eq. 1's A_peak times its step
    twitch_time: float  # ms


CALIBRATED = Calibration(
    capacitance_factor=0.001,
    current_factor=4.7,
    alpha_ic=25,
    slow_factor=1330,
    wave_period=1100,
    twitch_peak=0.5,
    twitch_time=100,
)

# The first calibration, which `build(calibration=1)` restores: these values, and then these changes.
FIRST_CALIBRATION = Calibration(0.01, 4.6, 20, 1460, wave_period=1100, twitch_peak=0.72, twitch_time=80)
FIRST_CHANGES = {"MN.capacitance": 10, "SN*->MN.gain": 13.5, "LP*->MN:fast.gain": 2.5}
