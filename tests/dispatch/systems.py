"""Random small power systems."""

import numpy as np
from hypothesis import strategies as st

from osemosys_intermittency.dispatch.system import Generator, PowerSystem, Store


@st.composite
def power_systems(draw):
    """Some have round numbers, which bring the ties that real-valued weather never does."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    hours, digits = draw(st.sampled_from([1, 2, 7, 30, 60])), draw(st.sampled_from([1, 9]))

    def uniform(low, high, size=None):
        return np.round(rng.uniform(low, high, size), digits)

    wind_cost = draw(st.sampled_from([0.0, 0.0, 4.0]))
    generators = [Generator("wind", uniform(0, 3), uniform(0, 1, hours), wind_cost, variable=True)]
    if draw(st.booleans()):
        generators.append(Generator("atom", uniform(0, 0.8), np.ones(hours), 9.0, must_run=True))
    for n in range(draw(st.integers(0, 3))):
        cost = draw(st.sampled_from([0.0, 20.0, 50.0, 55.0, 200.0]))
        generators.append(Generator(f"plant {n}", uniform(0, 0.4), np.ones(hours), cost))
    built = [
        Store(
            f"store {n}",
            uniform(0, 0.8) * draw(st.sampled_from([1, 1, 1, 0])),
            draw(st.sampled_from([0.5, 2.0, 6.0, 100.0])),
            draw(st.sampled_from([0.4, 0.8, 0.9, 1.0])),
            draw(st.sampled_from([0.0, 0.0, 2.0])),
        )
        for n in range(draw(st.integers(0, 3)))
    ]
    return PowerSystem(uniform(0.5, 1.5, hours), tuple(generators), tuple(built))
