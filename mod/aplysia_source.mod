COMMENT
A cell without a membrane: it fires once for each event that it receives.
ENDCOMMENT

NEURON {
    ARTIFICIAL_CELL AplysiaSource
}

NET_RECEIVE(weight) {
    net_event(t)
}
