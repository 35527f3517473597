import os
import shutil
import subprocess

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture
def pdflatex(tmp_path):
    """Compile a body in a default article with amsmath alone, and return the log."""
    if not shutil.which("pdflatex"):
        stop = pytest.fail if os.environ.get("SYMDEBLUR_REQUIRE_LATEX") else pytest.skip
        stop("pdflatex is not installed")

    def run(body):
        preamble = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
        (tmp_path / "sample.tex").write_text(f"{preamble}\n{body}\n\\end{{document}}\n", "utf-8")
        command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "sample.tex"]
        status = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120).returncode
        log = (tmp_path / "sample.log").read_text(errors="replace")
        assert status == 0, log[-2000:]
        return log

    return run
