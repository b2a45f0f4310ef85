COMMENT
Adds an Ornstein-Uhlenbeck process x to the amplitude of an electrode, from start until end:

    tau dx = -x dt + sd sqrt(2 tau) dW

x starts from its stationary distribution. It is advanced exactly, at events a tenth of tau apart, and
held in between, so the draws do not depend on the solver.
ENDCOMMENT

NEURON {
    POINT_PROCESS AplysiaFluctuation
    RANGE start, end, sd, tau, x, draws
    POINTER target
    RANDOM stream
}

UNITS {
    (nA) = (nanoamp)
}

CONSTANT {
    per_tau = 10
}

PARAMETER {
    start = 0 (ms)
    end = 0 (ms)
    sd = 0 (nA)
    tau = 1 (ms)
}

ASSIGNED {
    target (nA)
    x (nA)
    draws
}

INITIAL {
    random_setseq(stream, 0)
    target = 0
    x = 0
    draws = 0
    if (end > start && sd > 0) {
        net_send(start, 3)
    }
}

NET_RECEIVE(weight) {
    LOCAL kept, next
    target = target - x
    if (flag == 3) {
        kept = exp(-1 / per_tau) * (draws > 0)
        x = kept * x + sd * sqrt(1 - kept * kept) * random_normal(stream)
        target = target + x
        draws = draws + 1
        next = start + draws * tau / per_tau
        if (next < end) {
            net_send((next - t) * (next > t), 3)
        } else {
            net_send((end - t) * (end > t), 2)
        }
    }
}
