COMMENT
A synapse whose depression and potentiation scale its conductance, not its release (Baxter and Byrne 2007, Methods):

    g = g_max a dep pot,  i = g (v - e)
    tau_slow tau_fast a'' + (tau_slow + tau_fast) a' + a = x
    x = 1 for window ms from each presynaptic spike's onset, otherwise 0

    ddep/dt = dep_rate dep                  during a presynaptic spike
    ddep/dt = (1 - dep) / dep_recovery      otherwise; and pot likewise

An event of positive weight is a spike's onset; any other is its end.
ENDCOMMENT

NEURON {
    POINT_PROCESS AplysiaScaled
    NONSPECIFIC_CURRENT i
    RANGE g_max, e, tau_slow, tau_fast, window, dep_rate, dep_recovery, pot_rate, pot_recovery
    RANGE g, a, spikes_open, windows_open
}

UNITS {
    (mV) = (millivolt)
    (nA) = (nanoamp)
    (uS) = (microsiemens)
}

CONSTANT {
    : With a fixed step, cnexp divides by each equation's rate, which must not be 0.
    least = 1e-30 (/ms)
}

PARAMETER {
    g_max = 0 (uS)
    e = 0 (mV)
    tau_slow = 1 (ms)
    tau_fast = 1 (ms)
    window = 1 (ms)
    dep_rate = 0 (/ms)
    dep_recovery = 1 (ms)
    pot_rate = 0 (/ms)
    pot_recovery = 1 (ms)
}

ASSIGNED {
    v (mV)
    g (uS)
    i (nA)
    a
    spikes_open
    windows_open
}

STATE {
    : a = total - pending, as in AplysiaSecondOrder.
    total <0.01>
    pending <0.01>
    dep <0.01>
    pot <0.01>
}

INITIAL {
    total = 0
    pending = 0
    dep = 1
    pot = 1
    spikes_open = 0
    windows_open = 0
}

BREAKPOINT {
    SOLVE change METHOD cnexp
    CONDUCTANCE g
    a = total - pending
    g = g_max * a * dep * pot
    i = g * (v - e)
}

DERIVATIVE change {
    LOCAL x, target, dep_speed, pot_speed
    x = windows_open > 0
    if (spikes_open > 0) {
        target = 0
        dep_speed = least - dep_rate
        pot_speed = -least - pot_rate
    } else {
        target = 1
        dep_speed = 1 / dep_recovery
        pot_speed = 1 / pot_recovery
    }
    pending' = x / tau_slow - pending / tau_fast
    total' = (x - (total - pending)) / tau_slow
    dep' = dep_speed * (target - dep)
    pot' = pot_speed * (target - pot)
}

NET_RECEIVE(weight) {
    if (flag == 3) {
        windows_open = windows_open - 1
    } else if (weight > 0) {
        spikes_open = spikes_open + 1
        windows_open = windows_open + 1
        net_send(window, 3)
    } else if (spikes_open > 0) {
        spikes_open = spikes_open - 1
    }
}
