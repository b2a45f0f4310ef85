from aplysia_models.papers.lockery1992 import circuit, fitting, tables
from checks.wrong_models import scaling


def unfitted(patch):
    """After one iteration a network is no nearer to the targets than a silent one."""

    def one_iteration(*arguments, **options):
        return fitting.optimize(*arguments, **{**options, "iterations": 1})

    for module in (circuit, tables):
        patch.setattr(module, "optimize", one_iteration)


WRONG = {
    "an unfitted network": unfitted,
    "outputs reversed": scaling({"IN*->*.weight": -1}),
    "slow inputs cut": scaling({"P*->IN*:slow.weight": 0}),
}
