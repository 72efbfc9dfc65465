"""Real Slurm, on one node in a private network. It needs root: `./run pytest -m slurm`."""

import os
import re
import site
import subprocess
import sys

import pytest

from tests.support.workflow import MODEL, ROOT, Project, assert_same_results, example, margin_study

pytestmark = [pytest.mark.slurm, pytest.mark.xdist_group("slurm")]

# The test cluster has no accounting.
OPTIONS = ["--profile", ROOT / "profiles" / "slurm", "--slurm-status-command", "squeue"]
CANCELLING_MODEL = MODEL.replace(
    "    return",
    "    if 'SLURM_JOB_ID' in os.environ:\n"
    "        import subprocess, time\n"
    "        ask = ['squeue', '-h', '-o', '%m', '-j', os.environ['SLURM_JOB_ID']]\n"
    "        job = [subprocess.check_output(ask).decode().strip(), os.environ['OMP_NUM_THREADS']]\n"
    "        print(R, *job, file=open(os.environ['CALLS'] + '.jobs', 'a'), flush=True)\n"
    "        if len(open(os.environ['CALLS']).readlines()) == 1:\n"
    "            subprocess.run(['scancel', os.environ['SLURM_JOB_ID']])\n"
    "            time.sleep(60)\n"
    "    return",
)


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """This environment plus the Slurm plugin, which must stay out of the default one."""
    folder = tmp_path_factory.mktemp("environment")
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
    packages = next(folder.glob("lib/*/site-packages"))
    (packages / "base.pth").write_text("\n".join(site.getsitepackages()))
    python = folder / "bin" / "python"
    install = [python, "-m", "pip", "install", "snakemake-executor-plugin-slurm==2.8.0"]
    subprocess.run(install, check=True, capture_output=True)
    return python


def cluster(python, state):
    path = f"PATH={python.parent}{os.pathsep}{os.environ['PATH']}"
    return ["env", path, "bash", ROOT / "tests/support/with-slurm.sh", state]


def run_on_slurm(project, python, tmp_path_factory):
    """Returns the state in which each of Slurm's jobs ended."""
    state = tmp_path_factory.mktemp("slurm")
    project.run(*OPTIONS, before=cluster(python, state), python=python)
    return re.findall(r"JobState=(\w+)", (state / "jobs.txt").read_text())


def test_the_bracket_gives_the_local_numbers(project, python, tmp_path, tmp_path_factory):
    local = project.write("study.yaml", example("bracket")).copy(tmp_path / "local")
    states = run_on_slurm(project, python, tmp_path_factory)
    assert states == ["COMPLETED"] * 11  # the mesh and ten solves; all else is local
    local.run()
    assert_same_results(project, local)


def test_learning_in_batches_survives_a_cancelled_job(project, python, tmp_path, tmp_path_factory):
    study = margin_study(design={"size": 4}, learning={"budget": 6, "batch": 2}, failed_runs="skip")
    study["resources"] = {"threads": 2, "memory_mb": 500}
    project.write("model.py", CANCELLING_MODEL).write("study.yaml", study)
    local = project.copy(tmp_path / "local")
    states = run_on_slurm(project, python, tmp_path_factory)
    assert sorted(states) == ["CANCELLED"] + ["COMPLETED"] * 6

    jobs = [line.split() for line in (project.folder / "calls.txt.jobs").read_text().splitlines()]
    assert [memory for point, memory, _ in jobs if point == jobs[0][0]] == ["500M", "1000M"]
    assert {threads for *_, threads in jobs} == {"2"}
    local.run()
    assert_same_results(project, local)


@pytest.mark.parametrize(("name", "place"), [("a,b", "plain"), ("a", "it's")])
def test_what_cannot_reach_a_job_is_refused_at_once(python, tmp_path, name, place):
    project = Project(tmp_path / place).write(f"{name}.yaml", margin_study())
    before = cluster(python, tmp_path / "slurm")
    options = {"studies": f"{name}.yaml", "before": before, "python": python}
    outcome = project.run(*OPTIONS, succeeds=False, **options)
    assert "to a cluster job, since it holds" in outcome.output
    assert not outcome.jobs


def test_an_odd_name_runs_and_too_few_cores_get_a_warning(project, python, tmp_path):
    name = "a b = (c) #1; é.yaml"
    study = margin_study(design={"size": 2}, resources={"threads": 2, "memory_mb": 500})
    command = [*cluster(python, tmp_path / "slurm"), python, "-m", "ghqrm.cli", "run", name]
    command += ["simulate", "--cores", "1", *OPTIONS]
    environment = os.environ | {"CALLS": os.devnull, "PYTHONPATH": f"{ROOT}:{ROOT / 'workflow'}"}
    folder = project.write(name, study).folder
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert len(project.stored_runs()) == 2
    assert "asks for 2 threads, and --cores 1" in done.stderr
