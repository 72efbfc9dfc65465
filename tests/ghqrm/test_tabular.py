import io
import shutil
import subprocess

import pandas as pd
import pytest

from ghqrm.report.tabular import Column, Table

TEXT = r"50% & $x_1$ #{a} \input{b} ~^ <i>|σ λ Ω"
TABLE = Table(
    "t", TEXT, [Column(TEXT, ["[1] " + TEXT, "*"]), Column(TEXT, [0.1 + 0.2, None], ".4g")]
)


def test_csv_keeps_every_digit_and_leaves_a_missing_value_empty():
    frame = pd.read_csv(io.StringIO(TABLE.csv()), dtype=str)
    assert list(frame) == [TEXT, f"{TEXT}.1"]
    assert float(frame.iloc[:, 1][0]) == 0.1 + 0.2
    assert frame.iloc[:, 1].isna()[1]


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1"])
def test_text_never_becomes_a_spreadsheet_formula(text):
    assert (
        Table("t", "", [Column(text, [text]), Column("x", [-1.0], "g")]).csv()
        == f"'{text},x\n'{text},-1.0\n"
    )


def test_markdown_keeps_its_columns():
    rows = [line for line in TABLE.markdown().splitlines() if line.startswith("|")]
    assert {row.replace(r"\|", "").count("|") for row in rows} == {3}
    assert "<i>" not in TABLE.markdown()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdfLaTeX")
def test_latex_compiles(tmp_path):
    source = r"\documentclass{article}\begin{document}" + TABLE.latex() + r"\end{document}"
    (tmp_path / "t.tex").write_text(source, encoding="utf-8")
    result = subprocess.run(
        ["pdflatex", "-halt-on-error", "t.tex"], cwd=tmp_path, stdout=-1, stdin=-3
    )
    assert result.returncode == 0, result.stdout.decode(errors="replace")


def test_latex_holds_no_command_of_the_users():
    assert r"\input" not in TABLE.latex()
    assert r"50\% \& \$x\_1\$" in TABLE.latex()


def test_no_latex_row_starts_with_what_would_join_the_line_break_above():
    rows = [line for line in TABLE.latex().splitlines() if line.endswith(r"\\")][1:]
    assert [row[:3] for row in rows] == ["{}[", "{}*"]


def test_a_csv_file_keeps_its_released_headings():
    table = Table("t", "T", [Column("Mode", ["a"]), Column("Lower 95% bound", [0.5], ".1f")])
    assert table.csv().startswith("Mode,95% from") and "Lower 95% bound" in table.markdown()
