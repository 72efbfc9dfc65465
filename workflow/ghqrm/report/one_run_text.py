"""One run in words, for `ghqrm try` and the report alike."""

from collections.abc import Mapping, Sequence

from ghqrm.language.names import listing, shorten
from ghqrm.models.context import LOG_NAME
from ghqrm.report.number_format import (
    values_text,
)
from ghqrm.report.records.runs import Margin, OneRun, Response
from ghqrm.report.summary import Summary
from ghqrm.report.units import units_of
from reliability.events.names import ONLY

DIGITS = ".7g"  # `ghqrm try` gives a value as the solver printed it


def point_text(point: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:{DIGITS}}" for name, value in point.items())


def mode_label(mode: str) -> str:
    return "The limit state" if mode == ONLY else mode


def place(response: Response) -> str:
    file = f"{LOG_NAME} (what the command printed)" if response.file == LOG_NAME else response.file
    return f"{file or ''}" + f", line {response.line}" * bool(response.line)


def margin_warnings(margins: Sequence[Margin]) -> list[str]:
    """For a run at the medians."""
    negative = [each for each in margins if each.value is not None and each.value < 0]
    undefined = [each for each in margins if each.value is None]
    warnings = [
        f"The margin{_of(negative)} is already negative at the medians, which means failure. "
        "Check its sign, its units, and that the right values are read."
    ] * bool(negative)
    cause = (
        f"The margin{_of(undefined)} is not a finite number at the medians. Correct its formula."
    )
    return warnings + [cause] * bool(undefined)


def _of(margins: Sequence[Margin]) -> str:
    modes = [shorten(each.mode) for each in margins if each.mode != ONLY]
    return f" of {'each of ' * (len(modes) > 1)}{listing(modes)}" if modes else ""


def introduction(summary: Summary) -> str:
    run = summary.one_run
    assert run, "the report has this chapter only then"
    point = values_text(run.point, units_of(summary).names)
    if summary.sampling:
        return f"This is the evaluation at the medians: {point}."
    where = "at the medians" if run.at_medians else "away from the medians"
    if len(run.point) > len(summary.variables) + bool(summary.fidelity):
        where += ", with the design values as given" if run.at_medians else " or the given design"
    number = f"run {run.run + 1}" + ", a row of the table" * (not run.stored_run)
    which = f"This is {number}. It lies {where}"
    return " ".join([f"{which}: {point}.", *_facts(run, summary)])


def _facts(run: OneRun, summary: Summary) -> list[str]:
    if not run.stored_run or summary.settings["model"]["kind"] == "formula":
        return []
    if summary.settings["model"]["cheap"]:
        return ["The runs of a cheap model are not timed."]
    folder = f"Its files are in runs/{run.stored_run}, in the results folder."
    if run.minutes is None:
        return ["Its time was not recorded.", folder]
    time = f"{run.minutes} to {run.minutes + 1} minutes" if run.minutes else "less than a minute"
    return [f"It took {time}.", folder]
