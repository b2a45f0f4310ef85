COMMENT
Redraws a parameter of another mechanism once in each interval, and holds it in between:

    target = base (1 + sd z),  z standard normal

Instances whose streams have the same ids draw the same z. If it follows, a change of base acts at once.
ENDCOMMENT

NEURON {
    POINT_PROCESS AplysiaNoise
    : Without this, the BEFORE block is translated into code that reads the wrong instance.
    THREADSAFE
    RANGE base, sd, interval, follows, z, draws
    POINTER target
    RANDOM stream
}

PARAMETER {
    base = 0
    sd = 0
    interval = 1 (ms)
    follows = 0
}

ASSIGNED {
    target
    z
    draws
}

INITIAL {
    random_setseq(stream, 0)
    z = random_normal(stream)
    target = base * (1 + sd * z)
    draws = 1
    net_send(interval, 3)
}

BEFORE BREAKPOINT {
    if (follows != 0) {
        target = base * (1 + sd * z)
    }
}

NET_RECEIVE(weight) {
    z = random_normal(stream)
    target = base * (1 + sd * z)
    draws = draws + 1
    net_send((draws * interval - t) * (draws * interval > t), 3)
}
