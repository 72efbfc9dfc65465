"""What one mesh shows of a response: its value, its error, and where to refine for it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fea.error_estimate import Gaps, contributions, scale_of
from fea.faces import title
from fea.mesh import Mesh, position
from fea.problem import Response
from fea.sharp_edges import LOAD, SharpEdge
from fea.solver import Solution

# A peak is off by up to this times the gaps around it. Of five closed forms and converged values,
# most showed 0.6, and a spherical cavity up to 1.7.
GAP_SHARE = 2.0
RIVAL_GAPS = 2.0  # below the peak, within which an element may yet hold it
NEAR_PEAK = 0.85  # where no element may grow
RIVAL_EDGE = 0.5  # of the peak: a sharp edge this high is followed, since its stress will rise
STEP = 0.4  # of the size at a peak, from one mesh to the next
GENTLE_STEP = 0.8  # where further meshes only confirm the estimate


@dataclass(frozen=True)
class Place:
    point: tuple[float, ...]
    faces: tuple[str, ...]
    edge: str | None  # the kind of sharp edge there

    def __str__(self) -> str:
        ids = " and ".join(self.faces)
        where = {0: "inside the part", 1: f"on face {ids}"}.get(
            len(self.faces), f"where faces {ids} meet"
        )
        return f"{position(np.array(self.point))}, {where}"


@dataclass(frozen=True)
class Reading:
    value: float
    scale: float
    spread_error: float  # the estimate from all the elements, as a share of `scale`
    local_error: float = 0.0  # a peak stress's own, likewise
    peak: Place | None = None
    rival: float = 0.0  # the highest stress at a sharp edge, other than that of a load
    rival_place: Place | None = None


@dataclass(frozen=True, eq=False)
class RefinementRequest:
    """For each element."""

    errors: np.ndarray  # its part in the response's error
    factors: np.ndarray  # by which its size must shrink in any case; inf if it is free to grow


def read(
    solution: Solution, gaps: Gaps, edges: Sequence[SharpEdge], response: Response, allowed: float
) -> tuple[Reading, RefinementRequest]:
    mesh, errors = solution.mesh, contributions(solution, gaps, response)
    value, scale = solution.measure(response), scale_of(solution, response)
    factors = np.full(len(errors), np.inf)
    if response.statistic == "mean" or response.quantity.startswith("reaction"):
        return Reading(value, scale, float(errors.sum())), RefinementRequest(errors, factors)
    sizes = solution.sizes(response)
    tops = sizes[mesh.tetrahedra].max(axis=1)
    peak, at_peak = place_of(mesh, int(sizes.argmax()), edges), tops == value
    if not response.is_peak_stress:
        factors[at_peak] = 1.5 * STEP  # or the peak may lie between the nodes
        return Reading(value, scale, float(errors.sum()), peak=peak), RefinementRequest(
            errors, factors
        )

    short, gap = (value - tops) / scale, gaps.stress / scale + 1e-12
    is_hot = short <= RIVAL_GAPS * gap
    of_rivals = np.max((gap / 3 - short)[~at_peak], initial=0)
    local_error = max(GAP_SHARE * gap[at_peak].mean(), of_rivals)
    step = GENTLE_STEP if local_error < allowed / 2 else STEP
    # A rival needs only to be told apart from the peak.
    aim = step**2 * np.sqrt(np.mean(gap[at_peak] ** 2)) + short[is_hot] / RIVAL_GAPS**2
    factors[tops > NEAR_PEAK * value] = 1.0
    factors[is_hot] = np.clip(np.sqrt(aim / gap[is_hot]), step, 1.0)
    on_edges = [int(e.nodes[sizes[e.nodes].argmax()]) for e in edges if e.kind != LOAD]
    on_edges = sorted((node for node in on_edges if sizes[node] > 0), key=sizes.__getitem__)
    followed = [node for node in on_edges if sizes[node] > RIVAL_EDGE * value]
    factors[np.isin(mesh.tetrahedra, followed).any(axis=1)] = STEP
    rival = (
        (float(sizes[on_edges[-1]]), place_of(mesh, on_edges[-1], edges))
        if on_edges
        else (0.0, None)
    )
    reading = Reading(value, scale, float(errors.sum()), float(local_error), peak, *rival)
    return reading, RefinementRequest(errors, factors)


def place_of(mesh: Mesh, node: int, edges: Sequence[SharpEdge] = ()) -> Place:
    """An edge counts if it touches one of the node's elements: the peak is seldom right on it."""
    near = mesh.tetrahedra[(mesh.tetrahedra == node).any(axis=1)]
    touching = [edge for edge in edges if np.isin(near, edge.nodes).any()]
    edge = min(touching, key=lambda edge: (edge.kind == LOAD, node not in edge.nodes), default=None)
    own = tuple(np.unique(mesh.face_ids[(mesh.triangles == node).any(axis=1)]).tolist())
    return Place(
        tuple(mesh.points[node].tolist()),
        tuple(title(mesh, each) for each in (edge and edge.faces) or own),
        edge and edge.kind,
    )
