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
from s3mor.experiments import ALGORITHMS, Experiment, Setting, leads, scenarios, sweep
from s3mor.experiments.factories import named
from s3mor.experiments.paper import PAPER
from s3mor.experiments.scenarios import in_bursts
from s3mor.plots import plot_sweep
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
    monkeypatch.setattr(scenarios, "run", lambda *args: made.append(args) or s3mor.run(*args))
    rows = sweep(Experiment(Setting().vary(delta=[2, 5]), named(*PAPER), users=1), datasets=SHOP)
    assert (len(rows), len(made)) == (12, 7)  # only Storm++ depends on δ


def test_runs_that_differ_only_in_their_objective_are_kept_apart():
    def weighted(s):
        return s3mor.LMGreedy(2, objective=s3mor.ExpectedCoverage({0: 10 * s.delta}))

    rows = sweep(Experiment(Setting().vary(delta=[1, 9]), {"w": weighted}, users=1), datasets=SHOP)
    assert rows.coverage[1] > 2 * rows.coverage[0]


@pytest.mark.parametrize("objective", [s3mor.ExpectedCoverage({0: 90}), PlainCoverage({0: 90})])
def test_the_bound_is_that_of_the_objective_and_of_the_algorithms_own_k(objective):
    both = {
        "two": ALGORITHMS["LMGreedy"],
        "three": lambda s: s3mor.LMGreedy(3, objective=objective),
    }
    experiment = Experiment([Setting(k=2)], both, users=1, upper_bound=True)
    rows = sweep(experiment, datasets=SHOP, maximize=objective)
    bounds = [s3mor.upper_bound(SHOP.stream(0, 10), k, objective=objective) for k in (2, 3)]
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


@pytest.mark.parametrize(
    "fields", [{"k": 0}, {"slack": -1}, {"epsilon": 1}, {"burst": 3}, {"max_age": 0}]
)
def test_bad_settings_are_named(fields):
    with pytest.raises(ValueError, match=next(iter(fields))):
        Setting(**fields)


def test_importing_needs_only_the_core():
    code = (
        "import sys, s3mor.experiments\n"
        "assert not {'joblib', 'tqdm', 'matplotlib', 'pooch', 'distributed'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_plot_draws_the_means():
    rows = sweep(SMALL, datasets=SHOP, algorithms={"mine": ALGORITHMS["Ladder++"]})
    (axes,) = plot_sweep(rows, "k").axes
    means = axes.lines[0].get_ydata()
    assert means == pytest.approx(rows.groupby("k").coverage.mean())
    with pytest.raises(ValueError, match="several settings"):
        plot_sweep(rows, "visits")
    with pytest.raises(ValueError, match="no column 'T'"):
        plot_sweep(rows, "T")


SWEEP = (
    "from s3mor.experiments import sweep; sweep('delta', datasets='beer-stand-in', users=2, jobs=2)"
)


def test_workers_end_when_their_parent_is_killed():
    script = f"{SWEEP}; print(flush=True); input()"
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


OTHERS = {
    "weighted coverage": s3mor.ExpectedCoverage({11: 3}),
    "value of the objective": s3mor.FunctionObjective(lambda s: sum(e.p for e in s) ** 0.5),
    "value of PlainCoverage": PlainCoverage({11: 3}),
}
ONE = [Setting(k=2, visits=3, slack=1, delta=2)]


@pytest.mark.parametrize(("label", "f"), OTHERS.items())
def test_every_algorithm_maximizes_the_objective_and_the_axis_names_it(label, f):
    rows = sweep(Experiment(ONE, named(*PAPER, "Newest"), users=1), datasets=SHOP, maximize=f)
    stream = SHOP.stream(0, 3)
    by_hand = {
        "LMGreedy": s3mor.LMGreedy(2, 0.1, seed=0, objective=f),
        "Sieve++": s3mor.SievePlusPlus(2, 0.1, objective=f),
    }
    for name, algorithm in by_hand.items():
        [found] = rows.coverage[rows.algorithm == name]
        assert found == pytest.approx(s3mor.run(algorithm, stream).coverage, abs=1e-4)
    assert plot_sweep(rows, "k").get_supylabel() == label
    plain = sweep(Experiment(ONE, named("Preemption"), users=1), datasets=SHOP)
    with pytest.raises(ValueError, match="different objectives"):
        plot_sweep(pd.concat([plain.assign(algorithm="plain"), rows]), "k")
    with pytest.raises(ValueError, match="share no user and setting"):
        leads(pd.concat([plain.assign(algorithm="plain"), rows]), "plain")


@pytest.mark.parametrize("other", OTHERS.values())
def test_different_objectives_are_refused_unless_one_scores_them_all(other):
    def pair(objective):
        rivals = {"plain": lambda s: s3mor.Likeliest(s.k)}
        rivals["other"] = lambda s: s3mor.Likeliest(s.k, objective=objective)
        return Experiment(ONE, rivals, users=3)

    with pytest.raises(ValueError, match="'other'.*score_by="):
        sweep(pair(other), datasets=SHOP)
    with pytest.raises(ValueError, match="'plain'.*objective=s.objective"):
        sweep(pair(other), datasets=SHOP, maximize=other)
    same = sweep(pair(PlainCoverage()), datasets=SHOP)
    scored = sweep(pair(other), datasets=SHOP, score_by=s3mor.ExpectedCoverage())
    assert scored.equals(same)  # Likeliest's slates ignore the objective


def test_a_parameter_of_ones_own_is_a_column_an_axis_and_a_key():
    algorithms = {"mine": lambda s: s3mor.Shortlist(s.k, s.size), **named("Preemption")}
    sizes = ONE[0].vary(size=[2, 30])
    rows = sweep(Experiment(sizes, algorithms, users=2), datasets=SHOP)
    alone = Experiment(ONE, algorithms, own_settings={"mine": sizes}, users=2)
    assert rows.equals(sweep(alone, datasets=SHOP))
    mine = rows[(rows.algorithm == "mine") & (rows.user == 0)]
    runs = [s3mor.run(s3mor.Shortlist(2, size), SHOP.stream(0, 3)) for size in mine["size"]]
    assert mine.peak_items.tolist() == [run.peak_items for run in runs]
    assert list(plot_sweep(rows, "size").axes[0].lines[1].get_xdata()) == [2, 30]
    by_size = leads(rows, "mine", by="size").lead
    assert leads(rows, "mine").lead.item() == pytest.approx(by_size.mean())


@pytest.mark.parametrize("name", ["visit", "detla", "K", "max_visits", "user", "objective"])
def test_a_misspelt_or_taken_name_is_refused_at_once(name):
    with pytest.raises(TypeError, match=name):
        Setting().vary(**{name: [1]})


def test_a_parameter_that_nothing_reads_is_refused():
    with pytest.raises(ValueError, match="'T' is varied, but no algorithm reads it"):
        sweep(Experiment(Setting().vary(T=[1, 2]), named("Storm++")), datasets=SHOP)
    with pytest.raises(AttributeError, match="no parameter 'bta'"):
        sweep(Experiment(Setting().vary(beta=[1]), {"a": lambda s: s.bta}), datasets=SHOP)


def test_a_stream_is_replayed_as_it_is():
    stream = SHOP.stream(5, 7)
    [row] = sweep(Experiment(ONE, named("Preemption")), datasets=stream).itertuples()
    assert (row.dataset, row.visits) == ("stream", 7)
    assert row.coverage == round(s3mor.run(s3mor.Preemption(2), stream).coverage, 4)


def test_a_table_is_a_catalogue(tmp_path):
    table, path = pd.DataFrame({"topics": ["a|b", "b", "c", "a|d"]}), tmp_path / "shop.csv"
    table.to_csv(path, index=False)
    experiment = Experiment(ONE, named("Preemption"), users=2)
    expected = sweep(experiment, datasets=Dataset.from_table(table)).coverage
    for source in table, path, str(path), [path]:
        assert sweep(experiment, datasets=source).coverage.equals(expected)
