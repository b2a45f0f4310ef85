COMMENT
A rule without a memory. At each spike, scale is the upstream rule's times the strength of a source's latest spike.
ENDCOMMENT

NEURON {
    POINT_PROCESS AplysiaStrength
    RANGE scale
    POINTER upstream, strength
}

ASSIGNED {
    upstream
    strength
    scale
}

INITIAL {
    scale = 1
}

NET_RECEIVE(weight) {
    scale = upstream * strength
    net_event(t)
}
