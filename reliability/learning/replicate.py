"""A near replicate: one run close beside another, which shows noise or rounding in the model.

Runs that lie far apart fit a smooth surface exactly, whatever noise they carry. That surface then
passes through the noise of the few runs near the design point, and claims to be sure of it.
Rounding looks like noise until two runs give the same value.
"""

import numpy as np
from scipy.spatial.distance import cdist, pdist

from reliability.learning.prediction import Prediction
from reliability.learning.stopping import NEGLIGIBLE_PF
from reliability.learning.surface import design_point
from reliability.tuning import TUNING


def near_replicate(prediction: Prediction) -> list[np.ndarray]:
    """Of the run nearest to the design point, unless the runs have settled that question."""
    system = prediction.system
    runs = system.runs.standard[np.isfinite(system.y)]
    is_rounded = all(system.responses[name].step for name in system.used)
    if prediction.is_too_wide or prediction.pf < NEGLIGIBLE_PF or is_rounded:
        return []
    if len(runs) < 2 or pdist(runs).min() < 1.5 * TUNING.replicate_distance:
        return []
    point = system.view.at_standard(design_point(system, prediction.candidates)[None]).standard
    # Every variable moves, since any one of them may be what changes the mesh.
    signs = np.random.default_rng(len(system.x)).choice([-1, 1], runs.shape[1])
    move = TUNING.replicate_distance * signs / np.sqrt(len(signs))
    return [system.view.lifted(runs[cdist(point, runs).argmin()] + move)]
