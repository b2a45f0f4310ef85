COMMENT
Watches a voltage, and sends an event when, by its role,

    0: a window of fixed duration opens. One opens if v > v_threshold, none is open, and v has been
       at or below the threshold since the last one opened
    1: v rises above the threshold, or starts there
    2: v falls below the threshold
    3: v rises above the threshold
ENDCOMMENT

NEURON {
    POINT_PROCESS AplysiaWindow
    RANGE role, v_threshold, duration, above, is_open, armed
}

UNITS {
    (mV) = (millivolt)
}

CONSTANT {
    begun = 1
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
}

INITIAL {
    above = v > v_threshold
    is_open = 0
    armed = role != 3 || above == 0
    net_send(0, begun)
}

NET_RECEIVE(weight) {
    if (flag == begun) {
        WATCH (v > v_threshold) 2, (v < v_threshold) 3
    } else if (flag == rose) {
        above = 1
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
