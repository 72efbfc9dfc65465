"""What identifies a report: its title block, its running header, and how it was made."""

from collections.abc import Iterator, Mapping
from itertools import groupby

from ghqrm.language.names import shorten
from ghqrm.report.answer_text import headline
from ghqrm.report.decision_text import decision, design_sentence
from ghqrm.report.phrases import response_words
from ghqrm.report.records.learning import Process
from ghqrm.report.summary import Summary
from reliability.events.names import JUMP

KERNELS = {"rbf": "squared exponential", "matern52": "Matérn 5/2", "matern32": "Matérn 3/2"}


def title_block(summary: Summary) -> dict[str, str | None]:
    keys = summary.report
    return {"Project": keys.project, "Job": keys.job, "Revision": keys.revision, "Date": keys.date}


def running_header(summary: Summary) -> tuple[str, str]:
    """Its left and right halves."""
    keys = summary.report
    job, revision = keys.job and f"Job {keys.job}", keys.revision and f"Revision {keys.revision}"
    return _line(keys.project, summary.title), _line(job, revision, keys.date)


def _line(*parts: str | None) -> str:
    return " · ".join(shorten(" ".join(part.split())) for part in parts if part)


def provenance(summary: Summary) -> str:
    seeds = f"The sampling's seed is {summary.settings['analysis']['seed']}"
    if not summary.sampling:
        seeds += f", and the initial design's is {summary.settings['design']['seed']}"
    versions = ", ".join(f"{name} {version}" for name, version in summary.versions.items())
    return (
        f"The study's name is {summary.study}. The numbers here are rounded; summary.json "
        f"and the CSV files keep every digit. {seeds}. Software: {versions}."
    )


def conclusion(summary: Summary, units: Mapping[str, str]) -> str:
    verdict, decided = "trusted" if summary.answer.trusted else "not trusted", decision(summary)
    sentences = [
        decided and f"{decided}.",
        design_sentence(summary, units),
        f"{headline(summary)}.",
        None if summary.answer.pf is None else f"The value of pf is {verdict}.",
        None if summary.has_limit_state else f"The statistics are {verdict}.",
    ]
    return f"The result: {' '.join(filter(None, sentences))}"


def process_sentences(summary: Summary) -> Iterator[str]:
    processes = summary.surrogate.processes if summary.surrogate else []
    for response, group in groupby(processes, lambda each: each.response):
        pieces = list(map(_piece, group))
        several = f"{len(pieces)} smooth pieces, with a Gaussian process each"
        kind = several if len(pieces) > 1 else "one Gaussian process"
        name = response_words(response.removeprefix(JUMP))
        name = f"the jump of {name}" if response.startswith(JUMP) else name
        yield f"The surrogate of {name} is {kind}: {'; '.join(pieces)}."


def _piece(piece: Process) -> str:
    words = [f"{KERNELS.get(piece.kernel, piece.kernel)} kernel in {piece.space} space"]
    words += [f"{piece.warp.replace('_', ' ')} warp"] * (piece.warp != "none")
    words += [f"values rounded to steps of {piece.step:.3g}"] * bool(piece.step)
    return ", ".join(words + [f"{piece.runs} runs"] * bool(piece.runs))
