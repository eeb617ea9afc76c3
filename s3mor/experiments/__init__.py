"""The experiments: what is run, the sweep that runs it, and the rows that it gave."""

from s3mor.experiments.backtesting import backtest
from s3mor.experiments.catalogue import EXPERIMENTS
from s3mor.experiments.comparing import leads
from s3mor.experiments.experiment import Experiment
from s3mor.experiments.factories import ALGORITHMS
from s3mor.experiments.figures import paper_figures
from s3mor.experiments.loading import load_rows
from s3mor.experiments.reproducing import reproduce
from s3mor.experiments.setting import Setting
from s3mor.experiments.sweeping import sweep

__all__ = [
    "ALGORITHMS",
    "EXPERIMENTS",
    "Experiment",
    "Setting",
    "backtest",
    "leads",
    "load_rows",
    "paper_figures",
    "reproduce",
    "sweep",
]
