"""Time this version beside release 0.1.0, whose Storm and Ladder++ were compiled whole.

It needs the repository's history. Each version works in a process of its own, and they take turns.
Times are CPU time, the best of three.
"""

import multiprocessing
import subprocess
import sys
import tarfile
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

ROOT, RELEASE = Path(__file__).parents[1], "5924f72"
SIX = "LMGreedy", "Storm(T)", "Storm(T′)", "Storm++", "Sieve++", "Preemption"
SHOWN = {"k": SIX, "visits": SIX, "delta": SIX[3:4], "slack": SIX[2:4]}


def use(folder: str) -> None:
    sys.path.insert(0, folder)


def figures(name: str, shown_in: dict[str, tuple[str, ...]]) -> dict[str, float]:
    """Return each algorithm's seconds for one user's runs of these experiments."""
    import s3mor
    from s3mor.data import load
    from s3mor.experiments import ALGORITHMS, EXPERIMENTS

    data, streams, seconds = load(name), {}, Counter()
    for experiment, shown in shown_in.items():
        for setting in EXPERIMENTS[experiment].settings:
            if setting.visits not in streams:
                streams[setting.visits] = data.stream(0, setting.visits)
            for algorithm in shown:
                start = time.process_time()
                s3mor.run(ALGORITHMS[algorithm](setting), streams[setting.visits])
                seconds[algorithm] += time.process_time() - start
    return seconds


def live(max_age: int | None) -> dict[str, float]:
    """Return each algorithm's seconds for 30,000 calls of `add`."""
    import s3mor
    from s3mor.data import load
    from s3mor.experiments import ALGORITHMS, Setting

    stream, seconds = load("rcv1-stand-in").stream(0, 1), {}
    items = [(i, stream[i].topics, stream[i].p) for i in range(30_000)]
    setting = Setting(k=10, visits=10, slack=10, delta=10, max_age=max_age, repeats=not max_age)
    for name in *SIX, "Ladder++", "Shortlist", "Likeliest":
        algorithm: s3mor.Algorithm = ALGORITHMS[name](setting)
        start = time.process_time()
        for item in items:
            algorithm.add(*item)
        seconds[name] = time.process_time() - start
    return seconds


def side_by_side(workers: list[ProcessPoolExecutor], job: partial) -> list[dict[str, float]]:
    rounds = [[worker.submit(job).result() for worker in workers] for _ in range(3)]
    return [{key: min(r[key] for r in own) for key in own[0]} for own in zip(*rounds, strict=True)]


def report(workers: list[ProcessPoolExecutor]) -> None:
    from s3mor.experiments.paper import EXPERIMENTS, default_sets, sets_for_calls

    sets = default_sets(EXPERIMENTS["k"].installed())
    print("One user's runs for `make figures`, on the data at hand")
    print(f"{'':20}{'0.1.0, ms':>10}{'now, ms':>10}{'ratio':>8}")
    old, new = Counter(), Counter()
    for name in sets:
        shown_in = SHOWN | ({"calls": SIX} if name in sets_for_calls(sets) else {})
        before, after = side_by_side(workers, partial(figures, name, shown_in))
        old.update(before), new.update(after)
        line(name, sum(before.values()), sum(after.values()))
    for name in SIX:
        line(name, old[name], new[name])
    line("all (limit 2)", old.total(), new.total())
    print("\nA live add: its time now ÷ that in 0.1.0 (limit 1.5)")
    print(f"{'':20}{'no rules':>10}{'max_age=10_000':>18}")
    both = [side_by_side(workers, partial(live, max_age)) for max_age in (None, 10_000)]
    for name in both[0][0]:
        free, ruled = (after[name] / before[name] for before, after in both)
        print(f"{name:20}{free:10.2f}{ruled:18.2f}")


def line(name: str, before: float, after: float) -> None:
    print(f"{name:20}{1e3 * before:10.0f}{1e3 * after:10.0f}{after / before:8.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder) / "release.tar"
        subprocess.run(["git", "archive", "-o", archive, RELEASE, "s3mor"], cwd=ROOT, check=True)
        with tarfile.open(archive) as files:
            files.extractall(folder, filter="data")
        worker = partial(ProcessPoolExecutor, 1, multiprocessing.get_context("spawn"), use)
        with worker((folder,)) as before, worker((str(ROOT),)) as after:
            report([before, after])
