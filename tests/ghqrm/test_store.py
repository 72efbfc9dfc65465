import errno
import fcntl
import json

import pytest

from ghqrm.language.errors import UserError
from ghqrm.models.ledger import Ledger, RunOptions
from ghqrm.models.outcome import Outcome
from ghqrm.store.files import lock, replacing
from ghqrm.store.layout import Results
from ghqrm.store.records import Store, Stored


@pytest.fixture
def store(tmp_path):
    folder = tmp_path / "attempt"
    folder.mkdir()
    (folder / "field.npz").write_bytes(b"12345")
    store = Store(tmp_path / "runs")
    store.put(Stored("a", {}, values={"y": 0.1 + 0.2}), folder, ["field.npz"])
    return store


def test_a_value_comes_back_exactly(store):
    assert store.get("a").values == {"y": 0.1 + 0.2}
    assert store.get("b") is None


def test_no_truncation_passes_as_a_run(store):
    record = store.root / "a.json"
    whole = record.read_bytes().rstrip()
    for length in range(len(whole)):
        record.write_bytes(whole[:length])
        assert store.get("a") is None


def test_a_changed_digit_or_a_short_field_is_noticed(store):
    record = store.root / "a.json"
    whole = record.read_text()
    record.write_text(whole.replace("0.3000", "0.4000"))
    assert store.get("a") is None
    record.write_text(whole)
    (store.folder("a") / "field.npz").write_bytes(b"123")
    assert store.get("a") is None


def test_a_later_format_is_refused_and_left_alone(store):
    record = store.root / "a.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"format": 99}))
    with pytest.raises(UserError, match="later ghqrm"):
        store.get("a")


def test_a_write_that_fails_leaves_the_old_file(tmp_path):
    path = tmp_path / "kept.txt"
    path.write_text("old")
    with pytest.raises(ZeroDivisionError), replacing(path) as scratch:
        scratch.write_text("new")
        raise ZeroDivisionError
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("kept.txt", "old")]


def test_a_failed_run_is_tried_again_only_with_a_new_allowance(store, tmp_path):
    def ledger(**options):
        return Ledger(Results(tmp_path), store, RunOptions(**options))

    hung = Outcome(failure="hung")
    ledger().keep_failure(Stored("b", {}), hung, hung)
    assert ledger().outcome("b") == hung
    assert ledger(timeout=60).outcome("b") is None
    assert ledger(retries=1).outcome("b") is None


@pytest.mark.parametrize("number", [524, errno.ENOSYS, errno.ENOLCK, errno.EINVAL])
def test_a_file_system_without_locks_does_without(tmp_path, monkeypatch, number):
    def refuse(*_):
        raise OSError(number, "Unknown error")

    monkeypatch.setattr(fcntl, "flock", refuse)
    with lock(tmp_path / "lock", wait=False) as file:
        assert not file.closed
