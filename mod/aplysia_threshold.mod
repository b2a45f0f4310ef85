COMMENT
The threshold of an integrate-and-fire cell. When v reaches level the cell fires and level jumps to reset:

    dlevel/dt = (steady - level) / tau

v is never reset. A cell that is above level, at the start or because it is driven past reset, fires
as soon as refractory has passed since its last spike. An event from outside fires the cell too.
ENDCOMMENT

NEURON {
    POINT_PROCESS AplysiaThreshold
    : Without this, VERBATIM makes WATCH read the wrong instance.
    THREADSAFE
    RANGE steady, start, reset, tau, refractory, ready, waiting, seen, t_seen
}

UNITS {
    (mV) = (millivolt)
}

DEFINE OUTSIDE 0
DEFINE CROSSING 4
DEFINE LOOK 2
DEFINE NEAR 3

CONSTANT {
    margin = 0.01 (mV)
    tau_follower = 10 (ms)
}

PARAMETER {
    steady = 0 (mV)
    start = 0 (mV)
    reset = 100 (mV)
    tau = 1 (ms)
    refractory = 1 (ms)
}

ASSIGNED {
    v (mV)
    ready (ms)
    waiting
    seen[2] (mV)
    t_seen[2] (ms)
}

STATE {
    level (mV)
    : Affects nothing but the solver's steps. v can creep up to level at a few mV a second, so that the usual
    : error in v would move a spike by a millisecond; following v closely makes the solver resolve it finely.
    follower (mV) <0.1>
}

: NEURON 9.0 leaves this name undeclared where WATCH calls a function.
VERBATIM
static double* const _globals = nullptr;
ENDVERBATIM

INITIAL {
    level = start
    follower = v
    ready = t
    waiting = 1
    seen[0] = 0
    seen[1] = 0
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
        net_send((ready - t), LOOK)
    }
    : The variable-step solver finds a crossing by linear interpolation over a whole step. An event just
    : before it restarts the solver, so that this step is short.
    if (approaching) {
        WATCH (watched(v - level, 0) > 0) CROSSING
    } else {
        WATCH (watched(v - level, 0) > 0) CROSSING, (watched(v - level + margin, 1) > 0) NEAR
    }
}

: What WATCH is to see of the distance x above a level. NEURON interpolates between the last two values, and aborts
: if rounding puts the crossing outside the step. So the crossing is moved a few rounding errors from either end, or
: put off if the step has no room for that.
FUNCTION watched(x (mV), k) (mV) {
    LOCAL least, share
    watched = x
    if (x >= 0 && seen[k] < 0 && t > t_seen[k]) {
        least = 1e-15 * t / (t - t_seen[k])
        share = seen[k] / (seen[k] - x)
        if (least > 0.25) {
            watched = seen[k]
        } else if (share < least) {
            watched = seen[k] * (1 - 1 / least)
        } else if (share > 1 - least) {
            watched = seen[k] * least / (least - 1)
        }
    }
    seen[k] = watched
    t_seen[k] = t
}
