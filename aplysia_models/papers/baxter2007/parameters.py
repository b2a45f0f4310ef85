"""The paper prints only the plasticity's constants; the rest are from the authors' deposit, ModelDB 83472."""

from aplysia_models.circuit import Channel, Depression, Gate, Potentiation, Sigmoid, SpikePulse

# fmt: off
# The same in every cell (deposit).
#                 power  steady state        tau max, min (ms)  shape of tau
SODIUM_M =   Gate(3,     Sigmoid(-49, -5),   6,  1,             Sigmoid(-55, 4))
SODIUM_H =   Gate(1,     Sigmoid(-55, 5),    20, 5,             Sigmoid(-50, 10))
POTASSIUM_N = Gate(4,    Sigmoid(-35, -9),   80, 8,             Sigmoid(-20, 10))
SODIUM =    Channel("Na", g=8,  e=50,  m=SODIUM_M, h=SODIUM_H)
POTASSIUM = Channel("K",  g=32, e=-80, m=POTASSIUM_N)

# Cells (deposit).
#           C (nF)  leak (µS)  leak E (mV)  initial V (mV)
CELLS = {
    "SN":  (0.5,    0.1,       -70,         -70),
    "LP":  (0.5,    0.1,       -75,         -75),
    "MN":  (2,      0.0815,    -56.75,      -70),
}

# Synapses (deposit).
#          g (µS)  E (mV)  u1, u2 (ms)  gain
SENSORY = (0.28,   10,     50,   0.01)
LP_FAST = (0.14,   10,     50,   0.01)
LP_SLOW = (0.0135, -110,   1000, 1000,  500)

# Plasticity of the sensory synapses (Methods).
SPIKE_DURATION = 3
DEPRESSION =   Depression(tau_spike=10,    tau_recovery=700)
POTENTIATION = Potentiation(tau_spike=100, tau_recovery=5000)
# fmt: on

SENSORY_CELLS = ("SN1", "SN2", "SN3", "SN4")
INTERNEURONS = ("LP1", "LP2")

# Ours, where the paper is silent; docs/models/baxter2007.md gives the reasons.
SENSORY_PULSE = SpikePulse(amplitude=30, duration=2)
SETTLING = 1000.0  # ms before a stimulus
STAGGER = (0.0, 5.0, 35.0, 75.0)  # ms by which each SN lags in "asynchronous" input; fitted by stagger.py
