COMMENT
Redraws a parameter of another mechanism once in each interval, and holds it in between:

    target = base (1 + sd z),  z standard normal

Instances whose streams have the same ids draw the same z.
ENDCOMMENT

NEURON {
    POINT_PROCESS AplysiaNoise
    RANGE base, sd, interval, draws
    POINTER target
    RANDOM stream
}

PARAMETER {
    base = 0
    sd = 0
    interval = 1 (ms)
}

ASSIGNED {
    target
    draws
}

INITIAL {
    random_setseq(stream, 0)
    target = base * (1 + sd * random_normal(stream))
    draws = 1
    net_send(interval, 1)
}

NET_RECEIVE(weight) {
    target = base * (1 + sd * random_normal(stream))
    draws = draws + 1
    net_send(draws * interval - t, 1)
}
