"""From data to an effect: PC finds the class, equidag the adjustment set, statsmodels the estimate.

Needs causal-learn, pandas and statsmodels. Run it with `python examples/adjust_and_estimate.py`.
"""

import statsmodels.api as sm
from causallearn.search.ConstraintBased.PC import pc

import equidag as ed

# 1. Simulate a town. Each variable is a weighted sum of its causes, plus noise.
COEFFICIENTS = {
    ("Age", "Exercise"): -0.7,
    ("Exercise", "Weight"): -0.8,
    ("Diet", "Weight"): -0.9,
    ("Age", "Stiffness"): 0.9,
    ("Weight", "Pressure"): 0.7,
    ("Stiffness", "Pressure"): 0.8,
}
town = ed.generate.LinearModel(list(COEFFICIENTS), coefficients=COEFFICIENTS)
data = ed.generate.data(town, 5_000, seed=2).to_pandas()

# 2. Learn the class. The data leave some edges undirected, and the effect depends on one of them.
learned = pc(data.to_numpy(), alpha=0.001, node_names=list(data.columns), show_progress=False)
mec = ed.EquivalenceClass(learned)
unsure = ed.adjustment(mec, "Exercise", "Pressure")
print(f"{unsure}\n")

# 3. We know the direction of that edge: exercise does not change anyone's age.
informed = mec.given(forbidden=[("Exercise", "Age")])
advice = ed.adjustment(informed, "Exercise", "Pressure")
print(advice)
print(f"Adjusting for nothing is right in {advice.share_valid([])} of {informed.size} DAGs.\n")


# 4. Any estimator that takes an adjustment set can go on from here.
def estimate(adjusted):
    design = sm.add_constant(data[["Exercise", *sorted(adjusted)]])
    return sm.OLS(data["Pressure"], design).fit(cov_type="HC3")


fits = {"optimal set": estimate(advice.optimal_set), "Age": estimate(["Age"]), "none": estimate([])}
for name, fit in fits.items():
    low, high = fit.conf_int().loc["Exercise"]
    print(f"{name:>12}: {fit.params['Exercise']:.3f}, 95% interval {low:.3f} to {high:.3f}")
print(f"{'truth':>12}: {-0.8 * 0.7:.3f}")
