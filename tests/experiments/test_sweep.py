import multiprocessing
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import s3mor
from s3mor.data import Dataset
from s3mor.experiments import ALGORITHMS, Experiment, Setting, sweep, sweeping
from s3mor.experiments.scenarios import in_bursts
from s3mor.plots.curves import numbers, plot_sweep
from tests.helpers import PlainCoverage

RELEASED_FEED = Path(__file__).parents[1] / "release" / "feed"
SHOP = Dataset("shop", np.random.default_rng(0).random((200, 12)) < 0.2)
SMALL = Experiment(Setting(visits=4, slack=2, delta=3).vary(k=[1, 3]), ALGORITHMS, users=3)


def with_a_local_class():
    """A class that workers cannot import, like one defined in a notebook."""

    class First(s3mor.Algorithm):
        def __init__(self, k):
            super().__init__(k)
            self.kept = []

        def on_item(self, item):
            self.kept = [*self.kept, item][: self.k]

        def on_visit(self):
            return self.kept

    return {**ALGORITHMS, "first": lambda s: First(s.k)}


def test_each_row_is_a_run_on_its_users_stream():
    rows = sweep(SMALL, datasets=SHOP)
    assert len(rows) == 2 * len(ALGORITHMS) * 3
    for row in rows.itertuples():
        setting = Setting(k=row.k, visits=4, slack=2, delta=3, seed=row.user)
        result = s3mor.run(ALGORITHMS[row.algorithm](setting), SHOP.stream(row.user, 4))
        assert row.coverage == pytest.approx(result.coverage, abs=1e-4)
        assert (row.oracle_calls, row.peak_items) == (result.oracle_calls, result.peak_items)
        assert row.response_calls == max(result.calls_by_visit)


def test_rows_do_not_depend_on_the_processes():
    options = {"datasets": [SHOP], "algorithms": with_a_local_class()}
    pd.testing.assert_frame_equal(sweep(SMALL, **options), sweep(SMALL, jobs=2, **options))


def test_rows_are_the_same_on_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    options = {"datasets": [SHOP, "beer-stand-in"], "algorithms": with_a_local_class()}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        rows = sweep(SMALL, scheduler=cluster.scheduler_address, **options)
        assert cluster.scheduler.n_tasks > 0
    pd.testing.assert_frame_equal(rows, sweep(SMALL, **options))


def test_equal_runs_are_made_once(monkeypatch):
    made = []
    monkeypatch.setattr(sweeping, "run", lambda *args: made.append(args) or s3mor.run(*args))
    rows = sweep(Experiment(Setting().vary(delta=[2, 5]), ALGORITHMS, users=1), datasets=SHOP)
    assert (len(rows), len(made)) == (22, 12)  # only Storm++ depends on δ


def test_runs_that_differ_only_in_their_objective_are_kept_apart():
    def weighted(s):
        return s3mor.LMGreedy(2, objective=s3mor.ExpectedCoverage({0: 10 * s.delta}))

    rows = sweep(Experiment(Setting().vary(delta=[1, 9]), {"w": weighted}, users=1), datasets=SHOP)
    assert rows.coverage[1] > 2 * rows.coverage[0]


@pytest.mark.parametrize("objective", [s3mor.ExpectedCoverage({0: 90}), PlainCoverage({0: 90})])
@pytest.mark.filterwarnings("ignore:the algorithms have different objectives")
def test_the_bound_is_that_of_the_algorithms_own_objective(objective):
    both = {"plain": ALGORITHMS["LMGreedy"], "w": lambda s: s3mor.LMGreedy(3, objective=objective)}
    rows = sweep(Experiment([Setting(k=2)], both, users=1, upper_bound=True), datasets=SHOP)
    stream = SHOP.stream(0, 10)
    bounds = s3mor.upper_bound(stream, 2), s3mor.upper_bound(stream, 3, objective=objective)
    assert rows.upper_bound.tolist() == pytest.approx(bounds, abs=1e-4)
    assert (rows.coverage <= rows.upper_bound).all()


def test_own_settings_and_optional_columns():
    experiment = Experiment(
        [Setting(k=2)],
        {name: ALGORITHMS[name] for name in ("Sieve++", "Preemption")},
        own_settings={"Sieve++": Setting(k=2).vary(epsilon=[0.5, 0.2])},
        upper_bound=True,
        timed=True,
    )
    rows = sweep(experiment, datasets=SHOP, users=1)
    assert rows.epsilon.tolist() == [0.5, 0.2, 0.1]
    assert "burst" not in rows
    assert (rows.upper_bound >= rows.coverage).all()
    assert (rows.seconds >= rows.response_seconds).all()
    assert (rows.bytes > 0).all()


@pytest.mark.parametrize("gap", [1, 7, 33])
def test_bursts_always_fit(gap):
    for user in range(20):
        visits = np.flatnonzero(in_bursts(SHOP.stream(user, 2), 4, gap).visits)
        assert (np.diff(visits.reshape(2, 4)) == gap).all()
    with pytest.raises(ValueError, match="do not fit"):
        in_bursts(SHOP.stream(0, 2), 4, 34)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"experiment": "nope"}, ValueError, "choose from k, visits"),
        ({"datasets": ["moviel"]}, ValueError, "unknown data set"),
        ({"datasets": ["yahoo"]}, FileNotFoundError, "song-attributes.txt"),
        ({"datasets": []}, ValueError, "one data set or more"),
        ({"datasets": [SHOP, SHOP]}, ValueError, "each once"),
        ({"datasets": [3]}, TypeError, "names or Dataset objects"),
        ({"users": 0}, ValueError, "users"),
        ({"jobs": 0}, ValueError, "jobs"),
        ({"scheduler": "nonsense://"}, OSError, "no Dask scheduler"),
        ({"algorithms": {"a": s3mor.LMGreedy(1)}}, TypeError, "function from a Setting"),
        ({"algorithms": {"a": lambda s: None}}, TypeError, "must return an Algorithm"),
    ],
)
def test_bad_arguments_are_named(options, error, message, monkeypatch, tmp_path):
    monkeypatch.setenv("S3MOR_DATA", str(tmp_path))
    with pytest.raises(error, match=message):
        sweep(**{"experiment": SMALL, "datasets": SHOP} | options)


@pytest.mark.parametrize("fields", [{"k": 0}, {"slack": -1}, {"epsilon": 1}, {"burst": 3}])
def test_bad_settings_are_named(fields):
    with pytest.raises(ValueError, match=next(iter(fields))):
        Setting(**fields)


def test_importing_needs_only_the_core():
    code = (
        "import sys, s3mor.experiments\n"
        "assert not {'joblib', 'tqdm', 'matplotlib', 'pooch', 'distributed'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_plot_draws_the_means_and_intervals_of_its_table():
    rows = sweep(SMALL, datasets=SHOP, algorithms={"mine": ALGORITHMS["Ladder++"]})
    (axes,) = plot_sweep(rows, "k").axes
    means = axes.lines[0].get_ydata()
    assert means == pytest.approx(rows.groupby("k").coverage.mean())
    top = axes.collections[0].get_paths()[0].vertices[:, 1].max()
    assert numbers(rows, "k").mine.iloc[-1].split() == [
        f"{means[1]:.2f}",
        "±",
        f"{top - means[1]:.2f}",
    ]
    with pytest.raises(ValueError, match="several settings"):
        plot_sweep(rows, "visits")
    with pytest.raises(ValueError, match="no column 'T'"):
        plot_sweep(rows, "T")


POOL = """
import multiprocessing
from s3mor.experiments.workers import end_with_parent
pool = multiprocessing.get_context("{}").Pool(1, end_with_parent)
pool.apply(int)
pool.apply_async(__import__("time").sleep, [300])"""
SWEEP = (
    "from s3mor.experiments import sweep; sweep('delta', datasets='beer-stand-in', users=2, jobs=2)"
)


@pytest.mark.parametrize(
    "start",
    [SWEEP, *map(POOL.format, multiprocessing.get_all_start_methods())],
    ids=["joblib", *multiprocessing.get_all_start_methods()],
)
def test_workers_end_when_their_parent_is_killed(start):
    script = f"{start}; print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as parent:
        parent.stdout.readline()
        workers = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
    assert workers
    for _ in range(600):
        if not any(map(running, workers)):
            break
        time.sleep(0.1)
    assert not any(map(running, workers))


def running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_list_of_users_gets_the_rows_that_a_count_gives_them():
    feed = s3mor.read_feed(RELEASED_FEED / "items.csv", RELEASED_FEED / "clicks.csv")
    for data in SHOP, feed:
        counted = sweep(SMALL, datasets=data)
        last = counted.user.iloc[-1]
        listed = sweep(SMALL, datasets=data, users=iter([last]))
        assert listed.equals(counted[counted.user == last].reset_index(drop=True))
    for data, users, cause in [
        (feed, ["nobody"], "has no user 'nobody'"),
        (SHOP, ["0"], "numbered from 0"),
        (SHOP, [1, 1], "each once"),
        (SHOP, [], "one user or more"),
    ]:
        with pytest.raises(ValueError, match=cause):
            sweep(SMALL, datasets=data, users=users)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "other",
    [s3mor.ExpectedCoverage({11: 3}), s3mor.FunctionObjective(lambda s: sum(e.p for e in s))],
)
def test_different_objectives_are_warned_of_and_can_be_scored_by_one(other):
    def pair(objective):
        rivals = {"plain": ALGORITHMS["Likeliest"]}
        rivals["other"] = lambda s: s3mor.Likeliest(s.k, objective=objective)
        return Experiment([Setting(k=2, visits=3)], rivals, users=1)

    with pytest.warns(UserWarning, match="different objectives"):
        sweep(pair(other), datasets=SHOP)
    same = sweep(pair(PlainCoverage()), datasets=SHOP)
    scored = sweep(pair(other), datasets=SHOP, objective=s3mor.ExpectedCoverage())
    assert scored.equals(same) and not scored.attrs  # Likeliest's slates ignore the objective
