"""A certificate, summed up for the verdict."""

from collections.abc import Mapping, Sequence

from ..dispatch.dispatch import BusDispatch
from ..hourly.assumptions import HOURLY, find_unweathered, list_guesses, name_free_plant
from ..hourly.certificate.certify import Certificate, certify
from ..hourly.certificate.reading import read_bus_schedule
from ..hourly.options import Plan
from ..hourly.translated import look_up, translate_groups
from ..model.inputs import Inputs
from ..model.network.end_uses import EndUses
from ..model.reslicing.own_slices import keep_slices
from ..model.results.sizes import Sizes
from ..solvers.problem import SolverChoice
from .checked import Checked


def sum_up_certificate(
    certificate: Certificate, use: Mapping[str, float], more_guesses: Sequence[str] = ()
) -> Checked:
    scope, activity, plan = (
        certificate.end_uses.scope,
        certificate.schedule.activity,
        certificate.plan,
    )
    return Checked(
        min(certificate.violations[0].share, 1.0),
        [(one.name, min(one.share, 1.0)) for one in certificate.failures],
        int(certificate.is_checked.sum()),
        [*list_guesses(scope, activity), *more_guesses],
        find_unweathered(scope, activity),
        list(name_free_plant(scope, plan.built, plan.built_storage)),
        use,
    )


def check_bus(inputs: Inputs, sizes: Sizes, dispatch: BusDispatch, cost: float | None) -> Checked:
    """A model that the kernel of one bus dispatched is checked like any other."""
    scope = inputs.scope
    problem = translate_groups(inputs, scope, keep_slices(inputs.mapped), SolverChoice())
    schedule, plan = read_bus_schedule(scope, dispatch), Plan(sizes.built, sizes.built_storage)
    return sum_up_certificate(
        certify(EndUses(scope), look_up(problem), schedule, plan, cost), {HOURLY: 1.0}
    )
