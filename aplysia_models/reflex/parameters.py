"""The few values that are the reflex's own. None is fitted to animals; docs/models/reflex.md gives the reasons."""

from aplysia_models.circuit.cells.muscles import MotorUnitPool

SENSORY_CELLS = tuple(f"LE{number}" for number in range(1, 25))
CELLS_PER_TOUCH = 8  # Lieb & Frost's estimate, of 24

# Ye, Liu & Zeng's ranges, with the peaks divided by 200: all 20 units together then twitch about as their one does.
SIPHON = MotorUnitPool("siphon", "LFS", units=20, peak_min=0.025, peak_max=0.0625, t_peak_min=80, t_peak_max=250)

# LFS twitches the siphon even at rest. A withdrawal lasts while the force still passes this multiple of a lone twitch.
WITHDRAWAL_LEVEL = 1.2
RESPONSE_WINDOW = 60_000.0  # ms after a touch, or until the next
