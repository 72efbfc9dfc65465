"""What each observation depends on, and the mistakes that this reveals."""

from collections.abc import Mapping, Sequence

from ghqrm.language.fields import Mistake, located
from ghqrm.language.names import NAME
from ghqrm.study.decision_keys import sources_of
from ghqrm.study.designs import Designs
from ghqrm.study.modes import names_in
from ghqrm.study.problem import Distributions
from ghqrm.study.service import Entry, Service
from ghqrm.study.service_keys import expressions_of
from reliability.events.names import ONLY
from reliability.life.evidence import HELD


def observed_names(
    service: Service | None, modes: Mapping[str, str], known: Sequence[str] | None = None
) -> dict[str, list[str]]:
    """The names in each observation's expression, or in the modes that it has tested."""
    found, quantities = {}, expressions_of(service, modes)
    for each in service.entries if service else ():
        tested = {name: text for name, text in modes.items() if each.text in (name, ONLY)}
        with located("evidence", each.name, each.kind):
            texts = {ONLY: each.text} if each.name in quantities else tested
            found[each.name] = names_in(texts, known, each.kind == HELD)
    return found


def check_observations(
    designs: Designs,
    names: Mapping[str, list[str]],
    inputs: Distributions,
    responses: Sequence[str],
    reach: Sequence[str],
) -> list[str]:
    """Returns all that they depend on. The responses depend on the names in `reach`."""
    every = []
    for each in designs.service.entries if designs.service else ():
        used = [*names[each.name], *(reach if set(names[each.name]) & set(responses) else ())]
        used += sources_of(used, designs)
        with located("evidence", each.name):
            if not set(names[each.name]) - set(designs.constants):
                raise Mistake("it uses no variable and no response, so it says nothing", each.kind)
            for name in (name for name in each.at if name not in used):
                raise Mistake(f"the observation does not depend on {name}", "at", name)
            used = [name for name in used if name not in each.at]
            used += [name for given in each.at.values() for name in NAME.findall(str(given))]
            _check_time(each, designs, [*used, *sources_of(used, designs)], inputs)
        every += used
    return every


def _check_time(entry: Entry, designs: Designs, used: Sequence[str], inputs: Distributions) -> None:
    timeline = designs.service.timeline if designs.service else None
    if not timeline or entry.time is not None:
        return
    causes = ["the time"] * (timeline.name in used)
    renewed = (name for name, spec in inputs.variables.items() if "renewed" in spec)
    if causes := causes + [f"{name}, which is renewed" for name in renewed if name in used]:
        raise ValueError(
            f"the observation depends on {causes[0]}. Say when it was made, as in "
            f"`at: {{{timeline.name}: 0}}`"
        )
