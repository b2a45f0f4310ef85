COMMENT
Watches a voltage, and sends an event when, by its role,

    0: a window of fixed duration opens. One opens if v > v_threshold, none is open, and v has been
       at or below the threshold since the last one opened
    1: v rises above the threshold, or starts there
    2: v falls below the threshold
    3: v rises above the threshold
    4: as 1, without the cost of an event when v falls
ENDCOMMENT

NEURON {
    POINT_PROCESS AplysiaWindow
    : Without this, VERBATIM makes WATCH read the wrong instance.
    THREADSAFE
    RANGE role, v_threshold, duration, above, is_open, armed, seen, t_seen
}

UNITS {
    (mV) = (millivolt)
}

CONSTANT {
    begun = 5
    rose = 2
    fell = 3
    closed = 4
}

PARAMETER {
    role = 0
    v_threshold = 0 (mV)
    duration = 1 (ms)
}

ASSIGNED {
    v (mV)
    above
    is_open
    armed
    seen[2] (mV)
    t_seen[2] (ms)
}

: NEURON 9.0 leaves this name undeclared where WATCH calls a function.
VERBATIM
static double* const _globals = nullptr;
ENDVERBATIM

INITIAL {
    above = v > v_threshold
    is_open = 0
    armed = role != 3 || above == 0
    seen[0] = 0
    seen[1] = 0
    net_send(0, begun)
}

NET_RECEIVE(weight) {
    if (flag == begun && role == 4) {
        above = v >= v_threshold
        WATCH (watched(v - v_threshold, 0) > 0) 2
    } else if (flag == begun) {
        WATCH (watched(v - v_threshold, 0) > 0) 2, (watched(v_threshold - v, 1) > 0) 3
    } else if (flag == rose) {
        above = 1
        armed = armed || role == 4
    } else if (flag == fell) {
        if (role == 2 && above != 0) {
            net_event(t)
        }
        above = 0
        armed = 1
    } else if (flag == closed) {
        is_open = 0
    }
    if (role != 2 && above != 0 && armed != 0 && is_open == 0) {
        armed = 0
        net_event(t)
        if (role == 0) {
            is_open = 1
            net_send(duration, closed)
        }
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
