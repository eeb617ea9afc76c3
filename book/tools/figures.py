"""Compute the paper's figures and its Table 2 from nothing, and write them to `_build/figures`."""

import argparse

from book.tools import ROOT
from s3mor.experiments import paper_figures

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--users", type=int, default=50, help="of each data set (default: 50)")
    folder = ROOT / "_build" / "figures"
    try:
        paper_figures(users=parser.parse_args().users, out=folder, jobs=-1)
    except ValueError as error:
        parser.error(str(error))
    print(f"Wrote Figures 2 to 4 and 7 to 11, and Table 2, in {folder}.")
