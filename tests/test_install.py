import re
import subprocess
import sys
import zipfile

from tests.pages import ROOT
from tests.processes import cli


def test_the_wheel_alone_runs_the_demo_and_needs_no_pytorch(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    site = tmp_path / "site"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    for absent in ("torch", "onnx", "tesserocr"):
        (site / f"{absent}.py").write_text("raise ImportError")
    result = cli("demo", cwd=tmp_path, env={"PYTHONPATH": str(site)})
    assert result.returncode == 0, result.stderr
    assert "8 pages done, 0 failed" in result.stdout
    assert "8 pages from ALTO" in result.stdout
    shown, _, found = result.stdout.partition("Searching for")
    assert f"Report: {tmp_path}/broadsheet-demo/report/index.html" in shown
    assert re.search(r"^1\. .*strike.*\n.*, story \d+$", found, re.MULTILINE | re.IGNORECASE), found
    assert len(list((tmp_path / "broadsheet-demo/overlays").iterdir())) == 8
    assert list(site.rglob("glcm*.nbi")), "the checkout ran, not the wheel"
