COMMENT
A channel without gates:

    i = g (v - e)
ENDCOMMENT

NEURON {
    POINT_PROCESS AplysiaLeak
    NONSPECIFIC_CURRENT i
    RANGE g, e
}

UNITS {
    (mV) = (millivolt)
    (nA) = (nanoamp)
    (uS) = (microsiemens)
}

PARAMETER {
    g = 0 (uS)
    e = 0 (mV)
}

ASSIGNED {
    v (mV)
    i (nA)
}

BREAKPOINT {
    CONDUCTANCE g
    i = g * (v - e)
}
