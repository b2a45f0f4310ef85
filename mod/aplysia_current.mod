COMMENT
A synapse that injects a current, whatever the voltage (Boyle 2005, Eqs 10.22 and 10.23):

    psc steps up by amplitude scale at each presynaptic spike
    dpsc/dt = -psc / (tau stretch)
    i = -psc

Plasticity supplies scale, which is read at each onset, and stretch, which acts all the time.
ENDCOMMENT

NEURON {
    POINT_PROCESS AplysiaCurrent
    NONSPECIFIC_CURRENT i
    RANGE amplitude, tau
    POINTER scale, stretch
}

UNITS {
    (nA) = (nanoamp)
}

PARAMETER {
    amplitude = 0 (nA)
    tau = 1 (ms)
}

ASSIGNED {
    i (nA)
    scale
    stretch
}

STATE {
    : Tight, so that the solver's steps resolve the peak of the PSP.
    psc (nA) <0.001>
}

INITIAL {
    psc = 0
}

BREAKPOINT {
    SOLVE decay METHOD cnexp
    i = -psc
}

DERIVATIVE decay {
    psc' = -psc / (tau * stretch)
}

NET_RECEIVE(weight) {
    psc = psc + amplitude * scale
}
