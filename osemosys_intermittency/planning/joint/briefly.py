"""A replay with its certificate, and without the further replays that seek a shortage's causes."""

from ...model.results.sizes import Sizes
from ..years_replay import YearsReplay
from .method import JointMethod


class BriefMethod(JointMethod):
    def replay_briefly(self, sizes: Sizes, what: str) -> YearsReplay:
        return self._assess(*self._replay_checked(self._read_plan(sizes), what), in_full=False)
