import pytest

from tests.support.workflow import Project, margin_study


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path / "project")


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("first")).write("study.yaml", margin_study())
    return project, project.run()


@pytest.fixture
def finished(first_run, tmp_path):
    """A copy of a finished study, without Snakemake's own records."""
    return first_run[0].copy(tmp_path / "finished")
