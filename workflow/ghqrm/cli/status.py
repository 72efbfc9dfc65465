"""ghqrm status: how far each study has come. It writes nothing, and disturbs no run."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ghqrm.cli.bundle import EXAMPLES
from ghqrm.language.errors import UserError
from ghqrm.planning.plan import Plan
from ghqrm.planning.selection import chosen_results, chosen_studies
from ghqrm.planning.waiting import NO_ANSWER
from ghqrm.report.answer_text import short_answer
from ghqrm.report.next_points import NEXT_POINTS
from ghqrm.report.summary import Summary
from ghqrm.stages.job import CURRENT
from ghqrm.store.files import is_locked, modified, read_if_whole
from ghqrm.store.layout import Results
from ghqrm.watch.status import Watcher, estimate_text

STATES = {
    True: "running",
    False: "not running",
    None: "this file system has no locks to tell whether it is running",
}


def status(studies: Sequence[str], results: str) -> str:
    """By name alone, so that it answers for a study file that is half edited."""
    folder = chosen_results({"results": results})
    return "\n".join(_report(Path(study), folder) for study in studies)


def outcome(studies: Sequence[str], results: str) -> int:
    from ghqrm.cli.outcome import exit_code

    files = chosen_studies({"studies": list(studies)}, EXAMPLES)
    return exit_code(files, chosen_results({"results": results}))


def _waiting(study_file: Path, results: Results) -> list[str]:
    """What to do next, if the study's table waits for the initial design."""
    folder, plan = (
        results.root / study_file.stem,
        read_if_whole(results.plan(study_file.stem), Plan),
    )
    if plan and not plan.waiting:
        return []
    if plan and plan.waiting and plan.has_same_files:
        return plan.waiting.lines(folder, is_written=(folder / NEXT_POINTS).exists())
    from ghqrm.planning.prepare import waiting_of  # slow to import
    from ghqrm.study.load import load_study

    with suppress(UserError):
        if waiting := waiting_of(load_study(study_file), study_file.absolute()):
            return waiting.lines(folder, is_written=False)
    return ["Its table has changed since. Run the study again."] * bool(plan)


def _report(study_file: Path, results: Results) -> str:
    name = study_file.stem
    file, running = results.root / name / "summary.json", is_locked(results.study_lock(name))
    summary, now = read_if_whole(file, Summary), Watcher(results, name).look()
    if lines := _waiting(study_file, results):
        return "\n  ".join([f"{name}: {NO_ANSWER}", *lines])
    if not (now or summary or running):
        return f"{name}: {results.root} has no record of its progress or of an answer."
    lines = [f"{name}: {STATES[running]}."]
    if now:
        lines += [f"Runs: {now.counts()}."] * now.has_runs
        lines += [f"Failed: {outcome.failure}" for outcome in now.failed[:3]]
        lines += [f"Latest estimate: {estimate_text(now.latest)}."] if now.latest else []
    lines += [f"So far: {text}" for text in now.early] if now and running else []
    begun = [results.progress(name)]
    if summary and summary.sampling:  # it has no runs whose progress would tell
        begun.append(results.task(name, "summary", CURRENT))
    is_last = all((modified(file) or 0) >= (modified(each) or 0) for each in begun)
    if summary:
        which = "The answer" if is_last else "An earlier answer"
        lines += [f"{which}:", *short_answer(summary).splitlines()]
    if summary and (modified(study_file) or 0) > (modified(file) or 0):
        lines += [f"{study_file} has been edited since, so that answer may be out of date."]
    if not (running or (summary and is_last)):
        lines += ["It is unfinished. The same command resumes it, and repeats no finished run."]
    return "\n  ".join(lines)
