"""Why no plan can meet demand: the limits and the dates that stand in the way."""

from ...dispatch.budget import UnservedBudget
from ...dispatch.bus_cuts import find_feasibility_cut
from ...dispatch.dispatch import dispatch
from ...dispatch.events import describe_runs, find_runs, format_dates, mark_short_hours
from ...dispatch.system import PowerSystem
from ...errors import listing
from ...profiles.record import Record
from ...study.system import System

UNLIMITED = 1000.0
"""Where the study sets no limit, capacity is tried at this many times peak demand."""
DATES_SHOWN = 3


def explain_obstacles(
    system: System, power: PowerSystem, record: Record, target: UnservedBudget
) -> str | None:
    """Say why no plan meets the target. None if the largest plan allowed does meet it."""
    limits = {name: t.most for name, t in system.technologies.items() if t.most is not None}
    unlimited = dict.fromkeys(system.technologies, UNLIMITED * float(power.demand.max()))
    largest = power.sized(unlimited | limits).without_costs()
    unserved = dispatch(largest, budget=target).unserved
    if target.is_met(unserved):
        return None

    events = describe_runs(
        find_runs(mark_short_hours(unserved, power.demand)), unserved, record.time
    )
    worst = events.nlargest(DATES_SHOWN, "unserved_gwh")
    dates = "; ".join(map(format_dates, worst["first_hour"], worst["last_hour"]))
    goal = f"the target of {target.share * 100:g}% unserved" if target.share else "demand"
    text = (
        f"No plan can meet {goal}{' in each year' if target.is_yearly else ''}. With every "
        f"technology as large as the study allows, {unserved.sum() / power.demand.sum():.3%} of "
        f"demand still goes unserved, most of all on {dates}."
    )
    cut = find_feasibility_cut(largest, target)
    binding = [
        f"{name} ({'max_capacity' if system.technologies[name].capacity is None else 'capacity'}"
        f" {limit:g} GW)"
        for name, limit in limits.items()
        if cut.weights[name] > 1e-6 * max(cut.weights.values())
    ]
    if not binding:
        return (
            f"{text} In those hours {listing(system.generators)} can give next to nothing, however "
            "much is built. Add a store, a dispatchable plant or another resource."
        )
    text += f" The limits in the way: {listing(binding)}. Raise one, or add a technology."
    if all(technology.capacity is not None for technology in system.technologies.values()):
        text += " To see how these fixed capacities do, use `replay` in place of `run`."
    return text
