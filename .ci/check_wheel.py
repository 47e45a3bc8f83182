"""Run by the interpreter that has only the wheel: it lacks no file, and its demo works."""

import json
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

PACKAGES = ("analysis", "drivers", "profiles", "rig", "simulators")

tracked = subprocess.check_output(["git", "ls-files", *PACKAGES], encoding="utf-8").splitlines()
with zipfile.ZipFile(sys.argv[1]) as wheel:
    missing = set(tracked) - set(wheel.namelist())
assert tracked and not missing, f"the wheel lacks {sorted(missing)}"

with tempfile.TemporaryDirectory() as folder:
    demo = [Path(sys.executable).with_name("durarig"), "demo", "--lang", "zh", "--json"]
    status = json.loads(subprocess.check_output(demo, cwd=folder, stderr=subprocess.DEVNULL))
    assert status["verdict"] == "accept", status
    assert "试验报告" in (Path(folder) / status["report"]).read_text(encoding="utf-8")
print("The wheel is whole, and its demo reaches a verdict and a report.")
