COMMENT
The threshold of an integrate-and-fire cell. When v reaches level the cell fires and level jumps to reset:

    dlevel/dt = (steady - level) / tau

v is never reset. A cell that is above level, at the start or because it is driven past reset, fires
as soon as refractory has passed since its last spike. An event from outside fires the cell too.
ENDCOMMENT

NEURON {
    POINT_PROCESS AplysiaThreshold
    RANGE steady, reset, tau, refractory, ready, waiting
}

UNITS {
    (mV) = (millivolt)
}

DEFINE OUTSIDE 0
DEFINE CROSSING 1
DEFINE LOOK 2
DEFINE NEAR 3

CONSTANT {
    margin = 0.01 (mV)
    tau_follower = 10 (ms)
}

PARAMETER {
    steady = 0 (mV)
    reset = 100 (mV)
    tau = 1 (ms)
    refractory = 1 (ms)
}

ASSIGNED {
    v (mV)
    ready (ms)
    waiting
}

STATE {
    level (mV)
    : Affects nothing but the solver's steps. v can creep up to level at a few mV a second, so that the usual
    : error in v would move a spike by a millisecond; following v closely makes the solver resolve it finely.
    follower (mV) <0.1>
}

INITIAL {
    level = steady
    follower = v
    ready = t
    waiting = 1
    net_send(0, LOOK)
}

BREAKPOINT {
    SOLVE decay METHOD cnexp
}

DERIVATIVE decay {
    level' = (steady - level) / tau
    follower' = (v - follower) / tau_follower
}

NET_RECEIVE(weight) {
    LOCAL due, approaching
    approaching = flag == NEAR
    : WATCH reports only crossings, and takes a cell within its rounding margin to have crossed already.
    due = flag == OUTSIDE || flag == CROSSING || v > level - 1e-9 (mV)
    if (flag == LOOK) {
        waiting = 0
    }
    if (due && (flag == OUTSIDE || t >= ready - 1e-9 (ms))) {
        net_event(t)
        level = reset
        approaching = 0
        ready = t + refractory
        due = v > level - 1e-9 (mV)
    }
    if (due && !waiting) {
        waiting = 1
        net_send(ready - t, LOOK)
    }
    : The variable-step solver finds a crossing by linear interpolation over a whole step. An event just
    : before it restarts the solver, so that this step is short.
    if (approaching) {
        WATCH (v > level) CROSSING
    } else {
        WATCH (v > level) CROSSING, (v > level - margin) NEAR
    }
}
