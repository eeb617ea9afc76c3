"""Names and tables as LaTeX, which needs no package but booktabs."""

from typing import Any

import pandas as pd

GREEK = {
    "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "varepsilon", "η": "eta",
    "θ": "theta", "κ": "kappa", "λ": "lambda", "μ": "mu", "ν": "nu", "π": "pi", "ρ": "rho",
    "σ": "sigma", "τ": "tau", "φ": "phi", "ω": "omega", "Δ": "Delta", "×": "times",
}  # fmt: skip
SPELLINGS = str.maketrans(
    {"′": "$'$", "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {mark: f"\\{mark}" for mark in "&%$#_{}"}
    | {mark: f"${mark}$" for mark in "<>|"}
    | {mark: f"{{{mark}}}" for mark in "[*"}  # which would join the \\ of the row above
    | {letter: f"$\\{name}$" for letter, name in GREEK.items()}
)


def escape(value: Any) -> Any:
    return value.translate(SPELLINGS) if isinstance(value, str) else value


def tabular(table: pd.DataFrame) -> str:
    """Set a table small enough for a paper's page. The first level of its rows makes headings."""

    def row(*cells: str) -> str:
        return " & ".join(map(escape, cells)) + r" \\"

    lines = [r"{\footnotesize\setlength{\tabcolsep}{3pt}"]
    lines += [
        rf"\begin{{tabular}}{{l{'r' * table.shape[1]}}}",
        r"\toprule",
        row("", *table.columns),
    ]
    for heading, part in table.groupby(level=0, sort=False):
        lines += [r"\midrule", rf"\textit{{{escape(heading)}}} \\"]
        lines += [row(*cells) for cells in part.droplevel(0).itertuples()]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}}", ""])
