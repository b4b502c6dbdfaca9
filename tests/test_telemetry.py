import os
import subprocess
import sys

import pytest

# Stops at the moment that onnxruntime is asked for, so the real one never loads without the setting.
SPY = """
import os, sys

class Spy:
    def find_spec(self, name, path=None, target=None):
        if name == "onnxruntime":
            print("at import:", os.environ.get("ORT_DISABLE_TELEMETRY"), flush=True)
            os._exit(0)

sys.meta_path.insert(0, Spy())
"""
WAYS = {
    "library": "import numpy, broadsheet; broadsheet.segment(numpy.zeros((9, 9), 'uint8'))",
    "worker": "import pickle; pickle.loads(b'cbroadsheet.methods.refined.method\\nRefined\\n.')",
    "command": "from broadsheet.cli import main; sys.argv[1:] = 'run . out --model m'.split(); main()",
    "training": "import broadsheet.training.model_file",
}


def setting_at_import(code, folder, **given):
    (folder / "m").write_bytes(b"")
    env = {name: value for name, value in os.environ.items() if name != "ORT_DISABLE_TELEMETRY"} | given
    done = subprocess.run(
        [sys.executable, "-c", SPY + code], env=env, cwd=folder, capture_output=True, text=True
    )
    assert "at import:" in done.stdout, done.stderr
    return done.stdout.split()[-1]


@pytest.mark.parametrize("way", WAYS)
def test_telemetry_is_off_before_onnxruntime_is_imported(way, tmp_path):
    if way == "training":
        pytest.importorskip("onnx")
    assert setting_at_import(WAYS[way], tmp_path) == "1"


def test_the_users_own_setting_stands(tmp_path):
    assert setting_at_import(WAYS["worker"], tmp_path, ORT_DISABLE_TELEMETRY="true") == "true"
