"""The values that are the reflex's own. docs/models/reflex.md gives the reasons."""

from aplysia_models.circuit.cells.muscles import MotorUnitPool
from aplysia_models.training.trials import DAY, HOUR, MINUTE

SENSORY_CELLS = tuple(f"LE{number}" for number in range(1, 25))
CELLS_PER_TOUCH = 8  # Lieb & Frost's estimate, of 24

# Ye, Liu & Zeng's ranges, with the peaks divided by 200: all 20 units together then twitch about as their one does.
SIPHON = MotorUnitPool("siphon", "LFS", units=20, peak_min=0.025, peak_max=0.0625, t_peak_min=80, t_peak_max=250)

# LFS twitches the siphon even at rest. A withdrawal lasts while the force still passes this multiple of a lone twitch.
WITHDRAWAL_LEVEL = 1.2
RESPONSE_WINDOW = 60_000.0  # ms after a touch, or until the next

# The mechanistic rule. These were found by checks/fit_reflex.py, from the naive touch and the fitted rows alone.
# The sensory weights are times Lieb & Frost's, which already allow for depression within a touch.
MOTOR_WEIGHT, INTERNEURON_WEIGHT = 1.25, 2.1
SHOCK_G = 0.1  # µS
FITTED_LINKS = {
    "depletion": 0.25,
    "tau_reserve": 5 * HOUR,
    "facilitation": 0.85,
    "pairing": 0.03,
    "tau_calmodulin": 600,
    "tau_cyclase": 85 * MINUTE,
    "growth": 20 / (4 * HOUR),
    "pruning": 0.005,
    "tau_varicosities": 28 * DAY,
}
# These we chose, as no row measures them.
CHOSEN_LINKS = {"ceiling": 8, "tau_creb_rise": MINUTE / 4, "tau_creb": 4 * HOUR}
SHOCK_SYNAPSE = {"e": 10, "tau_open": 100, "tau_close": 1000}  # a shock lasts about a second
