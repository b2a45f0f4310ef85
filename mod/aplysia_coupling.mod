COMMENT
One side of an electrical synapse. v_other points at the voltage of the cell on the other side:

    i = g (v - v_other)
ENDCOMMENT

NEURON {
    POINT_PROCESS AplysiaCoupling
    NONSPECIFIC_CURRENT i
    RANGE g
    POINTER v_other
}

UNITS {
    (mV) = (millivolt)
    (nA) = (nanoamp)
    (uS) = (microsiemens)
}

PARAMETER {
    g = 0 (uS)
}

ASSIGNED {
    v (mV)
    v_other (mV)
    i (nA)
}

BREAKPOINT {
    CONDUCTANCE g
    i = g * (v - v_other)
}
