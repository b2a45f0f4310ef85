COMMENT
An electrode that injects whatever amplitude is played into it:
    i_out = -amp
IClamp does the same at twice the cost, since it looks for its edges and its conductance at every step.
ENDCOMMENT

NEURON {
    POINT_PROCESS AplysiaElectrode
    NONSPECIFIC_CURRENT i_out
    RANGE amp, g
}

UNITS {
    (nA) = (nanoamp)
    (uS) = (microsiemens)
}

PARAMETER {
    amp = 0 (nA)
}

ASSIGNED {
    i_out (nA)
    g (uS)
}

BREAKPOINT {
    CONDUCTANCE g
    g = 0
    i_out = -amp
}
