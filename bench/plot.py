"""Plots error against time for both programs: plot.py COMPARISON.json PICTURE.svg"""
import json
import sys

import matplotlib

matplotlib.use("svg")
from matplotlib import pyplot

with open(sys.argv[1]) as file:
    comparison = json.load(file)
pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "knotwork"})
figure, axes = pyplot.subplots(figsize=(6.4, 4), layout="constrained")
for label, rows in comparison["errorAgainstTime"].items():
    axes.loglog([row["totalSeconds"] for row in rows], [row["error"] for row in rows], "o-", label=label)
    for row in rows:
        axes.annotate(f"{row['unknowns']:,}", (row["totalSeconds"], row["error"]), (5, 3), textcoords="offset points", size=7)
axes.set(xlabel="seconds from geometry to solution", ylabel="relative error of the work", title="Poisson on the thick ring")
axes.margins(0.12)
axes.grid(alpha=0.3)
axes.legend(fontsize=8)
figure.savefig(sys.argv[2], metadata={"Date": None})
