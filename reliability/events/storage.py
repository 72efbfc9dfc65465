"""A system's responses and runs as named arrays, which load without pickles."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from reliability.events.names import jump_of
from reliability.surrogates.discrepancy import Discrepancy
from reliability.surrogates.kriging.gaussian_process import GaussianProcess, read_arrays
from reliability.surrogates.kriging.warps import Warp
from reliability.surrogates.responses.response import Piece, Response

FORMAT = 2  # 1 is one process on the limit state: see kriging/surrogate.py
EXTENDED = 3  # with discrepancies or a jump, which an older reader would silently leave out


def to_arrays(
    responses: Mapping[str, Response],
    x: np.ndarray,
    values: Mapping[str, np.ndarray],
    discrepancies: Sequence[Discrepancy] = (),
) -> dict[str, np.ndarray]:
    arrays: dict[str, Any] = {"format": FORMAT, "x": x, "values": list(values.values())}
    described = []
    for number, (name, response) in enumerate(responses.items()):
        pieces = [[p.space, p.warp.kind, p.warp.scale] for p in response.pieces]
        described.append([name, response.offset, response.sign, pieces])
        for place, piece in enumerate(response.pieces):
            own = piece.gp.to_arrays() | {"rows": piece.rows}
            own |= {} if piece.rotation is None else {"turn": piece.rotation}
            pinned = piece.pinned.to_arrays() if piece.pinned else {}
            arrays |= {f"{number}_{place}_{key}": array for key, array in own.items()}
            arrays |= {f"pinned_{number}_{place}_{key}": array for key, array in pinned.items()}
    contents: dict[str, Any] = {"values": list(values), "responses": described}
    if steps := {name: each.step for name, each in responses.items() if each.step}:
        contents["steps"] = steps
    if discrepancies or any(jump_of(name) in responses for name in values):
        arrays["format"] = EXTENDED
        contents["discrepancies"] = list(map(asdict, discrepancies))
    arrays["contents"] = json.dumps(contents)
    return {name: np.asarray(value) for name, value in arrays.items()}


def from_arrays(
    arrays: Mapping[str, Any],
) -> tuple[dict[str, Response], np.ndarray, dict[str, np.ndarray], list[Discrepancy]]:
    expected = EXTENDED if arrays.get("format") == EXTENDED else FORMAT
    stored = read_arrays(arrays, ["contents", "x", "values"], expected, "surrogate")
    contents, responses = json.loads(stored["contents"]), {}

    def under(prefix: str) -> dict[str, np.ndarray]:
        return {key[len(prefix) :]: arrays[key] for key in arrays if key.startswith(prefix)}

    def piece(prefix: str, space: str, kind: str, scale: float) -> Piece:
        own, pinned = under(prefix), under(f"pinned_{prefix}")
        gp, warp = GaussianProcess.from_arrays(own), Warp(kind, scale)
        second = GaussianProcess.from_arrays(pinned) if pinned else None
        return Piece(gp, space, warp, own["rows"], second, own.get("turn"))

    for number, (name, offset, sign, pieces) in enumerate(contents["responses"]):
        found = (piece(f"{number}_{place}_", *each) for place, each in enumerate(pieces))
        responses[name] = Response(
            tuple(found), offset, sign, contents.get("steps", {}).get(name, 0.0)
        )
    values = dict(zip(contents["values"], stored["values"], strict=True))
    discrepancies = [Discrepancy(**each) for each in contents.get("discrepancies", [])]
    return responses, stored["x"], values, discrepancies
