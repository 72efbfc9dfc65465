"""The settings that the sampling stages share, in the order that the library takes them."""

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ghqrm.study.record import Study

CHUNK = 2_500_000  # fixed, so that more samples add chunks and reuse the earlier ones
MOST_CALLS, FEW_MARGINS = 10_000_000, 4


class Chunk(NamedTuple):
    samples: int
    seed: int
    number: int


class Sharp(NamedTuple):
    cov: float
    seed: int


def chunks(study: "Study") -> list[Chunk]:
    samples, seed = study.keys.analysis.samples, study.keys.analysis.seed
    starts = enumerate(range(0, samples, CHUNK))
    return [Chunk(min(CHUNK, samples - start), seed, number) for number, start in starts]


def affordable(margins: int, calls: int = MOST_CALLS) -> int:
    """A check of the answer may take no longer for many modes, so it has fewer samples."""
    return calls * FEW_MARGINS // max(margins, FEW_MARGINS)


def sharp(study: "Study") -> Sharp:
    return Sharp(study.keys.analysis.reference_cov, study.keys.analysis.seed)
