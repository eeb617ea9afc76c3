"""The algorithms by name, each as a function of a setting."""

from collections.abc import Mapping
from typing import Any

from s3mor.algorithms.ladderplusplus import LadderPlusPlus
from s3mor.algorithms.likeliest import Likeliest, Newest
from s3mor.algorithms.lmgreedy import LMGreedy
from s3mor.algorithms.preemption import Preemption
from s3mor.algorithms.shortlist import Shortlist
from s3mor.algorithms.sieveplusplus import SievePlusPlus
from s3mor.algorithms.storm import Storm
from s3mor.algorithms.stormplusplus import StormPlusPlus
from s3mor.experiments.setting import Factory, Setting, memory_of
from s3mor.experiments.variants import GreedyAtVisit, Reminded


def _skip(setting: Setting) -> float:
    return 0.0 if setting.exact else 2 / 3


def _problem(setting: Setting) -> dict[str, Any]:
    """Return the keywords for an objective and for rules, where they are not the paper's."""
    objective = {} if setting.objective is None else {"objective": setting.objective}
    return objective | ({"rules": setting.rules} if setting.rules.forbids_anything else {})


def _storms(kind: type[StormPlusPlus], **options: Any) -> Factory:
    return lambda s: kind(
        s.k, s.max_visits, s.delta, _skip(s), seed=s.seed, **options, **_problem(s)
    )


ALGORITHMS: Mapping[str, Factory] = {
    "LMGreedy": lambda s: LMGreedy(s.k, None if s.exact else 0.1, seed=s.seed, **_problem(s)),
    "Storm(T)": lambda s: Storm(s.k, s.visits, _skip(s), seed=s.seed, **_problem(s)),
    "Storm(T′)": lambda s: Storm(s.k, s.max_visits, _skip(s), seed=s.seed, **_problem(s)),
    "Storm++": _storms(StormPlusPlus),
    "Sieve++": lambda s: SievePlusPlus(s.k, s.epsilon, **_problem(s)),
    "Preemption": lambda s: Preemption(s.k, **_problem(s)),
    "Ladder++": lambda s: LadderPlusPlus(s.k, memory_of(s), **_problem(s)),
    "Shortlist": lambda s: Shortlist(s.k, memory_of(s), **_problem(s)),
    "Likeliest": lambda s: Likeliest(s.k, **_problem(s)),
    "Newest": lambda s: Newest(s.k, **_problem(s)),
}
TWO_SLATES: Mapping[str, Factory] = {
    "Ladder++ (2k)": lambda s: LadderPlusPlus(s.k, 2 * s.k, **_problem(s)),
    "Shortlist (2k)": lambda s: Shortlist(s.k, 2 * s.k, **_problem(s)),
}
EVERY = {**ALGORITHMS, **TWO_SLATES}
REMINDED: Mapping[str, Factory] = {"Sieve++, reminded": lambda s: Reminded(EVERY["Sieve++"](s))}
REPAIRED: Mapping[str, Factory] = {
    "Storm++, factor 1.25": _storms(StormPlusPlus, swap_factor=1.25),
    "Storm++, greedy": _storms(GreedyAtVisit),
    "Storm++, both changes": _storms(GreedyAtVisit, swap_factor=1.25),
}


def named(*names: str) -> Mapping[str, Factory]:
    return {name: EVERY[name] for name in names}
