COMMENT
Motor units driven by one cell. Each event starts a twitch in every unit, and all twitches add:

    tension = sum over units k and events of  peak[k] (s / t_peak[k]) exp(1 - s / t_peak[k])

where s is the time since the event. This is the impulse response of a critically damped system. It is
carried from event to event in closed form, so the force is exact at any step and units add no states.
ENDCOMMENT

DEFINE MAX_UNITS 500

NEURON {
    POINT_PROCESS AplysiaTwitch
    RANGE count, peak, t_peak, tension
    RANGE drive, level, t_event, t_summed, fastest, slowest
}

UNITS {
    (gf) = (0.00980665 newton)
}

CONSTANT {
    : After this many contraction times a twitch is below 1e-19 of its peak.
    spent = 50
}

PARAMETER {
    count = 0
    peak[MAX_UNITS] (gf)
    t_peak[MAX_UNITS] (ms)
}

ASSIGNED {
    tension (gf)
    : A unit's force is (level + drive x) exp(-x), with x = (t - t_event) / t_peak.
    drive[MAX_UNITS] (gf)
    level[MAX_UNITS] (gf)
    t_event (ms)
    t_summed (ms)
    fastest (ms)
    slowest (ms)
}

STATE {
    : Decays with the fastest twitch, so that the variable-step solver's own steps trace its shape.
    pace <0.001>
}

INITIAL {
    tension = 0
    pace = 0
    t_event = 0
    t_summed = -1
    fastest = t_peak[0]
    slowest = t_peak[0]
    FROM k = 0 TO count - 1 {
        drive[k] = 0
        level[k] = 0
        if (t_peak[k] < fastest) {
            fastest = t_peak[k]
        }
        if (t_peak[k] > slowest) {
            slowest = t_peak[k]
        }
    }
}

BREAKPOINT {
    SOLVE decay METHOD cnexp
}

DERIVATIVE decay {
    pace' = -pace / fastest
}

AFTER SOLVE {
    : The variable-step solver asks several times at one time.
    if (t != t_summed) {
        t_summed = t
        add_up(t - t_event)
    }
}

PROCEDURE add_up(elapsed (ms)) {
    LOCAL x
    tension = 0
    if (elapsed < spent * slowest) {
        FROM k = 0 TO count - 1 {
            x = 0
            if (elapsed > 0) {
                x = elapsed / t_peak[k]
            }
            tension = tension + (level[k] + drive[k] * x) * exp(-x)
        }
    }
}

PROCEDURE start_twitches(elapsed (ms)) {
    LOCAL x, left
    FROM k = 0 TO count - 1 {
        x = elapsed / t_peak[k]
        left = 0
        if (x < spent) {
            left = exp(-x)
        }
        level[k] = (level[k] + drive[k] * x) * left
        drive[k] = drive[k] * left + peak[k] * exp(1)
    }
}

NET_RECEIVE(weight) {
    start_twitches(t - t_event)
    t_event = t
    pace = pace + 1
}
