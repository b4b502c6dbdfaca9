import re
import shlex
import subprocess
import sys

from PIL import Image

from tests.pages import ROOT
from tests.processes import COMMAND

PROGRAMS = {"python": [sys.executable], "broadsheet": COMMAND}


def commands():
    text = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    for language, code in re.findall(r"^```(\w*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        yield from [["python", "-c", code]] if language == "python" else map(shlex.split, code.splitlines())


def test_the_tutorial_does_what_it_says(tmp_path):
    searches = []
    for program, *arguments in commands():
        result = subprocess.run(
            [*PROGRAMS[program], *arguments], cwd=tmp_path, capture_output=True, text=True
        )
        assert result.returncode == 0, (arguments, result.stderr)
        assert "Warning" not in result.stderr
        searches += [result.stdout.lower()] * (arguments[0] == "search")
    strike, flood = searches
    assert "harbour strike" in strike and "flood" in flood
    assert "1917-02-03" in flood and "1912" not in flood
    assert min(Image.open(tmp_path / "strike.png").size) > 250
    assert list((tmp_path / "pictures").rglob("*.png"))
    assert (tmp_path / "report/index.html").exists()
