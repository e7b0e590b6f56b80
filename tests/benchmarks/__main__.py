"""Every benchmark in turn, or those named: `python -m tests.benchmarks [NAME ...]`. Run nothing beside it."""

import subprocess
import sys

NAMES = [
    "table2",
    "scale",
    "networks",
    "dashboard",
    "lessons",
    "classroom",
    "fitting",
    "reading",
    "skill",
    "storms",
]

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"Unknown benchmark {unknown.pop()!r}. Choose from {', '.join(NAMES)}.")
failed = []
for name in sys.argv[1:] or NAMES:
    print(f"\n## {name}", flush=True)
    if subprocess.run([sys.executable, "-m", f"tests.benchmarks.{name}"]).returncode:
        failed.append(name)
sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
