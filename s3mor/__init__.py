"""Streaming stochastic submodular maximization with on-demand requests.

An independent, executable companion to Wang, Tu, Oettershagen and Gionis (NeurIPS 2025).

Each name is imported when it is first used. So a site that needs only `Reranker` loads neither
numba nor pandas, and the command can handle Ctrl-C from its first moment.
"""

import importlib
import importlib.util
from typing import TYPE_CHECKING, Any

from s3mor.version import __version__ as __version__

if TYPE_CHECKING:
    from s3mor.algorithms.base import Algorithm as Algorithm
    from s3mor.algorithms.guard import TooManyVisits as TooManyVisits
    from s3mor.algorithms.ladderplusplus import LadderPlusPlus as LadderPlusPlus
    from s3mor.algorithms.likeliest import Likeliest as Likeliest
    from s3mor.algorithms.lmgreedy import LMGreedy as LMGreedy
    from s3mor.algorithms.preemption import Preemption as Preemption
    from s3mor.algorithms.shortlist import Shortlist as Shortlist
    from s3mor.algorithms.sieveplusplus import SievePlusPlus as SievePlusPlus
    from s3mor.algorithms.storm import Storm as Storm
    from s3mor.algorithms.stormplusplus import StormPlusPlus as StormPlusPlus
    from s3mor.checks.algorithm import check_algorithm as check_algorithm
    from s3mor.checks.objective import find_counterexample as find_counterexample
    from s3mor.items import Item as Item
    from s3mor.objectives.base import Objective as Objective
    from s3mor.objectives.coverage import ExpectedCoverage as ExpectedCoverage
    from s3mor.objectives.function import FunctionObjective as FunctionObjective
    from s3mor.replay import Result as Result
    from s3mor.replay import run as run
    from s3mor.reranker import Reranker as Reranker
    from s3mor.rules import Rules as Rules
    from s3mor.stream import Stream as Stream
    from s3mor.tables.feeds import read_feed as read_feed
    from s3mor.tables.streams import read_stream as read_stream
    from s3mor.theory.bound import upper_bound as upper_bound
    from s3mor.theory.optimum import optimum as optimum
    from s3mor.theory.search import worst_case as worst_case

_MODULE_OF = {
    "Algorithm": "algorithms.base",
    "ExpectedCoverage": "objectives.coverage",
    "FunctionObjective": "objectives.function",
    "Item": "items",
    "LMGreedy": "algorithms.lmgreedy",
    "LadderPlusPlus": "algorithms.ladderplusplus",
    "Likeliest": "algorithms.likeliest",
    "Objective": "objectives.base",
    "Preemption": "algorithms.preemption",
    "Reranker": "reranker",
    "Result": "replay",
    "Rules": "rules",
    "Shortlist": "algorithms.shortlist",
    "SievePlusPlus": "algorithms.sieveplusplus",
    "Storm": "algorithms.storm",
    "StormPlusPlus": "algorithms.stormplusplus",
    "Stream": "stream",
    "TooManyVisits": "algorithms.guard",
    "check_algorithm": "checks.algorithm",
    "find_counterexample": "checks.objective",
    "optimum": "theory.optimum",
    "read_feed": "tables.feeds",
    "read_stream": "tables.streams",
    "run": "replay",
    "upper_bound": "theory.bound",
    "worst_case": "theory.search",
}
__all__ = list(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name in _MODULE_OF:
        globals()[name] = getattr(importlib.import_module(f"s3mor.{_MODULE_OF[name]}"), name)
        return globals()[name]
    if (
        name.isidentifier()
        and not name.startswith("_")
        and importlib.util.find_spec(f"s3mor.{name}")
    ):
        return importlib.import_module(f"s3mor.{name}")  # as in s3mor.theory.half_adversary
    raise AttributeError(f"module 's3mor' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
