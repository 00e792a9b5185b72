import pytest


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    """Each test has its own working folder and temporary folder."""
    (tmp_path / "tmp").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp"))
    monkeypatch.setattr("tempfile.tempdir", None)


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "error::intima.CaseWarning")
