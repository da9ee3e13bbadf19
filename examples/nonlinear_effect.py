"""An effect in a nonlinear model, by an estimator built from scikit-learn.

Needs scikit-learn and pandas. Run it with `python examples/nonlinear_effect.py`.
"""

import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.model_selection import cross_val_predict

import equidag as ed

# Age acts on the dose and on the recovery along a curve, which a line cannot adjust for.
TRUE_EFFECT = 0.5
rng = np.random.default_rng(0)
age = rng.uniform(-2, 2, 3000)
dose = age**2 + rng.normal(size=3000)
recovery = TRUE_EFFECT * dose + 2 * age**2 + rng.normal(size=3000)
data = pd.DataFrame({"Age": age, "Dose": dose, "Recovery": recovery})

# Age comes first. Whether the dose acts on the recovery, or follows it, is left open.
graph = ed.Graph(directed=[("Age", "Dose"), ("Age", "Recovery")], undirected=[("Dose", "Recovery")])


def partialled_out(frame, treatment, outcome, adjustment_set):
    """Double machine learning: the slope between what the set cannot predict of the two."""

    def residuals(column):
        if not adjustment_set:
            return frame[column] - frame[column].mean()
        model = HistGradientBoostingRegressor(max_depth=3, max_iter=50, random_state=0)
        return frame[column] - cross_val_predict(model, frame[adjustment_set], frame[column])

    x, y = residuals(treatment), residuals(outcome)
    slope = (x @ y) / (x @ x)
    return slope, np.linalg.norm(x * (y - slope * x)) / (x @ x)


linear = ed.effects(graph, data, "Dose", "Recovery", method="optimal")
boosted = ed.effects(graph, data, "Dose", "Recovery", method="optimal", estimator=partialled_out)
print(f"The true effect is {TRUE_EFFECT}.", linear, boosted, sep="\n\n")
