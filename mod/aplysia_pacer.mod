COMMENT
Keeps time for one variable-step solver. Each solver has one, which also tells NEURON whose variables a recording reads.
Each time that the solver computes its currents:
    work_left = work_left - cost
Below 0, control goes back to Python, for Ctrl-C and progress. Stopping changes no step.

It also mends a fault of NEURON 9.0's local steps. If an event falls within rounding of the end of its target's step,
NET_RECEIVE is given the time of whichever solver moved last, up to a whole step later. So, from INITIAL until
release(), events pass through on_time, which sets t to the time of the target's own solver.
ENDCOMMENT

NEURON {
    POINT_PROCESS AplysiaPacer
    THREADSAFE
    RANGE cost
    GLOBAL work_left, now
}

PARAMETER {
    cost = 1
}

ASSIGNED {
    work_left
    : Where a solver was when it failed, which NEURON does not tell.
    now (ms)
}

VERBATIM
#include <unordered_map>
#include <vector>

extern int stoprun;

struct Clock {
    double solved, delivered;
};
static std::unordered_map<void*, Clock> clocks;  // by solver
static std::vector<pnt_receive_t> receivers;  // NEURON's own, by type of mechanism

static void on_time(Point_process* target, double* weights, double flag) {
    if (auto found = clocks.find(target->nvi_); found != clocks.end()) {
        // Never backwards, even by a rounding error: NEURON would take the events to be out of order.
        Clock& clock = found->second;
        static_cast<NrnThread*>(target->_vnt)->_t = clock.delivered = fmax(clock.solved, clock.delivered);
    }
    receivers[_nrn_mechanism_get_type(target->_prop)](target, weights, flag);
}
ENDVERBATIM

INITIAL {
    VERBATIM
    if (receivers.empty()) {
        clocks.clear();
        receivers.assign(pnt_receive, pnt_receive + n_memb_func);
        for (int type = 0; type < n_memb_func; ++type) {
            pnt_receive[type] = receivers[type] ? on_time : nullptr;
        }
    }
    ENDVERBATIM
}

: BEFORE STEP would cost a tenth of the run, in locks that NEURON takes for it.
BEFORE BREAKPOINT {
    now = t
    work_left = work_left - cost
    VERBATIM
    clocks[_ppvar[1].get<Point_process*>()->nvi_].solved = t;
    if (work_left < 0) {
        stoprun = 1;
    }
    ENDVERBATIM
}

PROCEDURE release() {
    VERBATIM
    std::copy(receivers.begin(), receivers.end(), pnt_receive);
    receivers.clear();
    clocks.clear();
    ENDVERBATIM
}
