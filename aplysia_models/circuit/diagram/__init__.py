"""The wiring diagram: `graph` says what is shown, `layout` where, and `drawing` how."""

from aplysia_models.circuit.diagram.drawing import draw_wiring

__all__ = ["draw_wiring"]
