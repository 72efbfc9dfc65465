import re
from pathlib import Path

import pytest

import reliability

PAGE = (Path(__file__).parents[2] / "docs" / "library.md").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_examples_print_what_the_page_shows(capsys):
    script = "\n".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL))
    exec(script, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^# (.*)", script, re.MULTILINE)


def test_every_public_name_loads_and_has_a_section():
    assert sorted(re.findall(r"^## `(\w+)`", PAGE, re.MULTILINE)) == sorted(reliability.__all__)
    assert all(callable(getattr(reliability, name)) for name in reliability.__all__)
