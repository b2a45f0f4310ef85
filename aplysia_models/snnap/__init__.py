"""Models written for SNNAP, read straight from their files.

model = snnap.load("TWC.smu")
result = am.simulate(model.circuit, model.stimuli, model.duration)
"""

from aplysia_models.snnap.simulation import Model, load

__all__ = ["Model", "load"]
