"""From data to one DAG: search, diagnose, repair, add knowledge, bound an effect, experiment.

Needs causal-learn and pandas. Run it with `python examples/tutorial.py`.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from causallearn.search.ConstraintBased.PC import pc

import equidag as ed

# 1. A garden to simulate. Each variable is a weighted sum of its causes, plus noise.
#    Nothing below looks at these causes, except to run experiments and to check the result.
CAUSES = {
    "Season": {},
    "Sunshine": {"Season": 0.8},
    "Rain": {"Season": -0.5, "Sunshine": -0.6},
    "Moisture": {"Rain": 0.9},
    "Bees": {"Sunshine": 0.7},
    "Compost": {},
    "Growth": {"Moisture": 0.8, "Compost": 0.6},
    "Harvest": {"Growth": 0.9, "Bees": 0.9},
}
COEFFICIENTS = {(cause, node): c for node, causes in CAUSES.items() for cause, c in causes.items()}
truth = ed.Graph(list(COEFFICIENTS), nodes=list(CAUSES))
garden, rng = ed.generate.LinearModel(truth, coefficients=COEFFICIENTS), np.random.default_rng(1)


def simulate(samples, randomised=None):
    """Observe the garden, or experiment on it: a randomised variable ignores its causes."""
    return ed.generate.data(garden, samples, rng, targets=[randomised] * samples).to_pandas()


data = simulate(20_000)

# 2. Learn a graph with the PC algorithm. equidag takes causal-learn's result as it is.
learned = pc(data.to_numpy(), alpha=0.001, node_names=list(data.columns), show_progress=False)

# 3. PC can return a graph that stands for no DAG, so look before relying on it.
diagnosis = ed.diagnose(learned)
print(f"Diagnosis of the learned graph\n{diagnosis}")

#    With only the 200 samples of garden.csv its tests contradict each other, and it marks the
#    conflict as Bees <-> Harvest. A repair gives the nearest graph that stands for DAGs.
few = pd.read_csv(Path(__file__).with_name("garden.csv"))
hasty = pc(few.to_numpy(), uc_priority=1, node_names=list(few.columns), show_progress=False)
mistaken = ed.diagnose(hasty)
print(f"\nDiagnosis with 200 samples\n{mistaken}")
fix = ed.repair(hasty)
print(f"\n{fix}")

#    Nearest is not truest: in one of the two nearest classes the harvest causes the bees.
#    Knowledge settles the tie.
wiser = ed.repair(hasty, forbidden=[("Harvest", "Bees")])
print(f"\n{wiser}")

# 4. Back to the large sample. The data cannot tell the members of the class apart. How many?
observed = ed.EquivalenceClass(learned)
print(f"\n{observed.size} DAGs fit the data.")

# 5. Add what we know: the bees do not make the sun shine.
informed = observed.given(forbidden=[("Bees", "Sunshine")])
print(f"{informed.size} of them agree with what we know. Their shares, by direction:")
shares = informed.edge_probabilities()
for a, b in informed.graph.undirected:
    print(f"  {a} -> {b} {shares[a, b]:.0%}, {b} -> {a} {shares[b, a]:.0%}")

# 6. What does rain do to the harvest? Each DAG has its own answer. The optimal method is the one
#    to use: it adjusts for the set that gives the most precise estimate.
possible = ed.effects(informed, data, "Rain", "Harvest", method="optimal")
print(f"\n{possible}\n")

# 7. Experiment until one DAG is left. When a variable is randomised, its children
#    still follow it and its parents do not, which directs all of its edges. `after` objects if
#    the responses go against the graph.
remaining, experiments = informed, []
while remaining.size > 1:
    best = ed.rank_interventions(remaining)[0]
    correlation = simulate(20_000, randomised=best.node).corr()[best.node]
    remaining = remaining.after(best.node, correlation.abs() > 0.03)
    experiments.append((best, remaining.size))
    print(f"Randomising {best.node} leaves {remaining.size} (at worst {best.worst}).")

# 8. One DAG gives one effect.
found = remaining[0]
effect = ed.effects(remaining, data, "Rain", "Harvest", method="optimal").mean
print(f"\nIt is the DAG that was simulated: {found == truth}")
print(f"One more unit of rain changes the harvest by {effect:.2f}.")
