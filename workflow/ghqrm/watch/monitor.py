"""Shows a run as it goes: live on a terminal, and in a log as a line for each model run."""

import sys
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack

from ghqrm.store.layout import Results
from ghqrm.watch.status import Status, Watcher, estimate_text

INTERVAL = 0.5  # seconds between looks, unless they take long
LOOKING_SHARE = 0.05
MOST_LINES = 8  # for the runs that end between two looks


class Monitor(ExitStack):
    def __init__(self, results: Results, studies: Sequence[str]) -> None:
        super().__init__()
        self._watchers = {study: Watcher(results, study) for study in studies}
        self._seen, self._over = self._look(), threading.Event()
        self.board = None
        if sys.stderr.isatty():
            from ghqrm.watch.board import Board

            self.board = self.enter_context(Board(self._seen))
        for study, status in self._seen.items() if not self.board else ():
            if status.has_runs:
                self.say(f"{study}: runs: {status.counts()}")
        thread = threading.Thread(target=self._watch, daemon=True)
        thread.start()
        self.callback(thread.join)
        self.callback(self._over.set)

    def say(self, text: str) -> None:
        sys.stderr.write(f"{text}\n")  # which the board, while it is up, keeps above itself

    def _look(self) -> dict[str, Status]:
        found = {study: watcher.look() for study, watcher in self._watchers.items()}
        return {study: status for study, status in found.items() if status}

    def _watch(self) -> None:
        pause, is_last = INTERVAL, False
        while not is_last:
            is_last, started = self._over.wait(pause), time.monotonic()
            now = self._look()
            for study, status in now.items():
                said = self._seen[study].early if study in self._seen else ()
                for text in (text for text in status.early if text not in said):
                    self.say(f"{study}: {text}")
            if self.board:
                self.board.show(now)
            else:
                self._log(now)
            self._seen, pause = now, max(INTERVAL, (time.monotonic() - started) / LOOKING_SHARE)

    def _log(self, now: Mapping[str, Status]) -> None:
        for study, status in now.items():
            before = self._seen[study].ended if study in self._seen else {}
            new = [outcome for key, outcome in status.ended.items() if before.get(key) != outcome]
            first, total = len(status.ended) - len(new) + 1, len(status.ended) + status.most_to_come
            of = "" if status.latest or status.is_learning else f" of {total}"
            latest = f"; {estimate_text(status.latest)}" if status.latest else ""
            if len(new) > MOST_LINES:
                self.say(f"{study}: runs: {status.counts()}{latest}")
                continue
            for number, outcome in enumerate(new, first):
                ending = (
                    "collapsed" if outcome.collapsed else "failed" if outcome.failure else "done"
                )
                self.say(f"{study}: run {number}{of} {ending}{latest}")
