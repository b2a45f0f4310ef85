"""A released import path. These parts are all in `aplysia_models.circuit` too."""

from aplysia_models.circuit.stimuli.waves import (
    ExponentialWave,
    RampWave,
    SineWave,
    SquareWave,
    TriangleWave,
    WaveCurrent,
)

__all__ = ["ExponentialWave", "RampWave", "SineWave", "SquareWave", "TriangleWave", "WaveCurrent"]
