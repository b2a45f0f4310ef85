COMMENT
Multiplicative depression (rate < 0) or potentiation (rate > 0):

    dlevel/dt = rate level                       during a presynaptic spike
    dlevel/dt = (rest - level) / tau_recovery    otherwise

An event of positive weight is a spike's onset; any other is its end. Like every plasticity rule,
this sets scale to its own factor times the upstream rule's, then passes the onset on.
ENDCOMMENT

NEURON {
    POINT_PROCESS AplysiaShortTerm
    RANGE rate, tau_recovery, rest, scale, spikes_open
    POINTER upstream
}

PARAMETER {
    rate = 0 (/ms)
    tau_recovery = 1 (ms)
    rest = 1
}

ASSIGNED {
    upstream
    scale
    spikes_open
}

STATE {
    level <0.01>
}

INITIAL {
    level = 1
    scale = 1
    spikes_open = 0
}

BREAKPOINT {
    SOLVE change METHOD cnexp
}

DERIVATIVE change {
    LOCAL target, speed
    if (spikes_open > 0) {
        target = 0
        speed = -rate
    } else {
        target = rest
        speed = 1 / tau_recovery
    }
    level' = speed * (target - level)
}

NET_RECEIVE(weight) {
    if (weight > 0) {
        spikes_open = spikes_open + 1
        scale = upstream * level
        net_event(t)
    } else if (spikes_open > 0) {
        spikes_open = spikes_open - 1
    }
}
