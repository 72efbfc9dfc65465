"""The studies of one call of Snakemake."""

import shutil
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import IO

from ghqrm.answer_text import short_answer
from ghqrm.errors import UserError
from ghqrm.files import digest, lock, read_json, read_json_if_whole, update_json
from ghqrm.layout import Results, task_path
from ghqrm.planning.graph import Graph
from ghqrm.planning.plan import current_plan
from ghqrm.planning.tasks import CURRENT, TaskBook


class Campaign:
    def __init__(self, study_files: Sequence[Path], results: Results, retry_failed: bool) -> None:
        self.names = [file.stem for file in study_files]
        self._results = results
        self._locks = [self._claim(name) for name in self.names]
        self._plans = {file.stem: current_plan(file, results) for file in study_files}
        self._book = TaskBook(results, retry_failed=retry_failed)
        self._graphs: dict[str, Graph] = {}

    def start(self, forced_stages: Collection[str]) -> None:
        self._book.forced = forced_stages
        for name in self.names:
            shutil.rmtree(self._results.errors(name), ignore_errors=True)
            self.graph(name)

    def graph(self, name: str) -> Graph:
        if name not in self._plans:
            raise UserError(f"{name} is not among the studies. Add --config studies={name}.yaml")
        if name not in self._graphs or not self._graphs[name].is_current():
            self._graphs[name] = Graph(self._plans[name], self._book)
        return self._graphs[name]

    def index_task(self) -> Path:
        path = self._results.work / "index.json"
        update_json(path, {"study": ".work", "stage": "index"})
        return path

    def is_summarised(self, name: str) -> bool:
        """Whether summary.json is that of the current tasks, and newer than all their outputs."""
        graph, root = self.graph(name), self._results.root
        summary = read_json_if_whole(root / name / "summary.json")
        task = read_json_if_whole(root / task_path(name, "summary", CURRENT))
        if graph.pending or not summary or summary.get("task") != digest(task):
            return False
        written = (root / name / "summary.json").stat().st_mtime_ns
        return all((graph.modified(task) or written + 1) <= written for task in graph.tasks)

    def answers(self) -> str:
        folders = [self._results.root / name for name in self.names if self.is_summarised(name)]
        return "\n".join(
            f"\n{short_answer(read_json(folder / 'summary.json'))}\n"
            f"  Report: {folder / 'report.html'}"
            for folder in folders
        )

    def errors(self) -> str:
        notes = [note for name in self.names for note in self._results.errors(name).glob("*.txt")]
        causes = "\n".join(f"\nError: {note.read_text('utf-8')}" for note in sorted(notes))
        return causes or "\nStopped. The finished runs are kept, and the same command resumes."

    def _claim(self, name: str) -> IO[bytes]:
        """Unlike Snakemake's lock, this ends with a killed process and spares other studies."""
        try:
            return lock(self._results.lock(f"study-{name}"), wait=False)
        except BlockingIOError:
            raise UserError(
                f"Another process is running the study {name} in {self._results.root}."
            ) from None
        except OSError as error:
            raise UserError(f"Cannot write in {self._results.root}: {error.strerror}") from None
