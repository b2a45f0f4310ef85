COMMENT
Hands control back to Python, for Ctrl-C and progress, once the solvers together have done the work that was left:
    left = left - cost each time the currents are computed
Stopping changes no step. Each solver has one, which also tells NEURON whose variables a recording reads.
ENDCOMMENT

NEURON {
    POINT_PROCESS AplysiaPacer
    THREADSAFE
    RANGE cost
    GLOBAL left, now
}

PARAMETER {
    cost = 1
}

ASSIGNED {
    left
    : Where a solver was when it failed, which NEURON does not tell.
    now (ms)
}

VERBATIM
extern int stoprun;
ENDVERBATIM

: BEFORE STEP would cost a tenth of the run, in locks that NEURON takes for it.
BEFORE BREAKPOINT {
    now = t
    left = left - cost
    if (left < 0) {
        VERBATIM
        stoprun = 1;
        ENDVERBATIM
    }
}
