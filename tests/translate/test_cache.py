"""The cache of kernels, on a small one of the tests' own."""

import os
import subprocess
import sys

from evominlp._cli import main
from evominlp.translate._jit import cache

SCRIPT = """
import sys, tempfile
from evominlp.translate._jit.compilation import kernel, load_kernels

@kernel
def twice(x: float) -> float:
    return 2 * x

def refuse(*arguments, **keywords):
    raise OSError("read-only")

if sys.argv[1:]:
    tempfile.TemporaryFile = refuse
load_kernels()
print(twice(2.0), "loaded" if twice.stats.cache_hits else "compiled")
"""


def test_shared_damaged_read_only_and_foreign_entries(tmp_path):
    (script := tmp_path / "small.py").write_text(SCRIPT)

    def start(*words, **variables):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)} | variables
        return subprocess.Popen(
            [sys.executable, script, *words], env=environment, stdout=subprocess.PIPE, text=True
        )

    def run(*words, **variables):
        return start(*words, **variables).communicate()[0].split()

    assert [each.communicate()[0][:3] for each in [start(), start(), start()]] == ["4.0"] * 3
    assert run("read-only") == ["4.0", "loaded"]
    [entry] = (tmp_path / "evominlp").iterdir()
    entry.write_bytes(entry.read_bytes()[:512] + bytes(512) + entry.read_bytes()[1024:])
    assert run() == run(NUMBA_CPU_NAME="generic") == ["4.0", "compiled"]


def test_only_our_unused_entries_are_pruned(tmp_path):
    for name in "old.nbc", "old.txt", "new.nbc":
        (tmp_path / name).touch()
        if "old" in name:
            os.utime(tmp_path / name, (0, 0))
    cache._prune(tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["new.nbc", "old.txt"]


def test_compile_and_doctor(capsys):
    assert main(["compile"]) == main(["doctor"]) == 0
    ready, *facts = capsys.readouterr().out.splitlines()
    count = ready.split()[0]
    assert any(line.endswith(f"{count} of {count} kernels") for line in facts)
