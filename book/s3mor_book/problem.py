"""Simulated users against the closed form of expected coverage."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from numpy.typing import NDArray


def draw_running_mean(reached: NDArray[np.intp], exact: float) -> pd.DataFrame:
    """Draw the mean of the topics that the first n users covered. Return it at powers of ten."""
    means = reached.cumsum() / np.arange(1, len(reached) + 1)
    n = np.unique(np.geomspace(5, len(reached), 300).round().astype(int))
    error = 2 * reached.std() / np.sqrt(n)
    _, axes = plt.subplots(figsize=(6.4, 3.2))
    axes.fill_between(n, exact - error, exact + error, color="#E3E3E3")
    axes.axhline(exact, color="black", linestyle="--", label="closed form")
    axes.plot(n, means[n - 1], label="mean over the users")
    axes.set(xscale="log", xlabel="simulated users", ylabel="topics covered")
    axes.legend()
    tens = 10 ** np.arange(1, len(str(len(reached))))
    return pd.DataFrame({"users": tens, "mean": means[tens - 1], "closed form": exact})
