"""Make a name safe for LaTeX, with no package needed."""

from typing import Any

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
