COMMENT
A cell without a membrane: it fires once for each event that it receives. The event's weight is
the spike's strength, which the rules that this cell modulates can read.
ENDCOMMENT

NEURON {
    ARTIFICIAL_CELL AplysiaSource
    RANGE strength
}

ASSIGNED {
    strength
}

INITIAL {
    strength = 1
}

NET_RECEIVE(weight) {
    strength = weight
    net_event(t)
}
