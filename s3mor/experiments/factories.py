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
from s3mor.experiments.variants import Reminded


def _skip(setting: Setting) -> float:
    return 0.0 if setting.exact else 2 / 3


def _rules(setting: Setting) -> dict[str, Any]:
    """Return the keyword for a site's rules, or none under the paper's, to keep reprs short."""
    return {"rules": setting.rules} if setting.rules.forbids_anything else {}


ALGORITHMS: Mapping[str, Factory] = {
    "LMGreedy": lambda s: LMGreedy(s.k, None if s.exact else 0.1, seed=s.seed, **_rules(s)),
    "Storm(T)": lambda s: Storm(s.k, s.visits, _skip(s), seed=s.seed, **_rules(s)),
    "Storm(T′)": lambda s: Storm(s.k, s.max_visits, _skip(s), seed=s.seed, **_rules(s)),
    "Storm++": lambda s: StormPlusPlus(
        s.k, s.max_visits, s.delta, _skip(s), seed=s.seed, **_rules(s)
    ),
    "Sieve++": lambda s: SievePlusPlus(s.k, s.epsilon, **_rules(s)),
    "Preemption": lambda s: Preemption(s.k, **_rules(s)),
    "Ladder++": lambda s: LadderPlusPlus(s.k, memory_of(s), **_rules(s)),
    "Shortlist": lambda s: Shortlist(s.k, memory_of(s), **_rules(s)),
    "Likeliest": lambda s: Likeliest(s.k, **_rules(s)),
    "Newest": lambda s: Newest(s.k, **_rules(s)),
}
TWO_SLATES: Mapping[str, Factory] = {
    "Ladder++ (2k)": lambda s: LadderPlusPlus(s.k, 2 * s.k, **_rules(s)),
    "Shortlist (2k)": lambda s: Shortlist(s.k, 2 * s.k, **_rules(s)),
}
EVERY = {**ALGORITHMS, **TWO_SLATES}
REMINDED: Mapping[str, Factory] = {"Sieve++, reminded": lambda s: Reminded(EVERY["Sieve++"](s))}


def named(*names: str) -> Mapping[str, Factory]:
    return {name: EVERY[name] for name in names}
