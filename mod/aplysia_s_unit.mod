COMMENT
The s-unit of a graded synapse. It sits on the presynaptic cell and passes no current:

    tau s' = f - s,  with x = v - v_threshold

    sigmoid release (half > 0):  f = x^exponent / (x^exponent + half^exponent)
    linear release (half = 0):   f = slope x

f is 0 below the threshold. s starts at its steady state.
ENDCOMMENT

NEURON {
    POINT_PROCESS AplysiaSUnit
    RANGE tau, v_threshold, half, exponent, slope
}

UNITS {
    (mV) = (millivolt)
}

PARAMETER {
    tau = 1 (ms)
    v_threshold = 0 (mV)
    half = 0 (mV)
    exponent = 1
    slope = 0 (/mV)
}

ASSIGNED {
    v (mV)
}

STATE {
    s <0.01>
}

INITIAL {
    s = release(v - v_threshold)
}

BREAKPOINT {
    SOLVE relax METHOD cnexp
}

DERIVATIVE relax {
    s' = (release(v - v_threshold) - s) / tau
}

FUNCTION release(x (mV)) {
    if (x <= 0) {
        release = 0
    } else if (half > 0) {
        release = 1 / (1 + pow(half / x, exponent))
    } else {
        release = slope * x
    }
}
