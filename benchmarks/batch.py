"""A 200-clip job with one process and with two, and its memory as it goes. Linux only.

python3 tools/dev.py run benchmarks/batch.py
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

JOB = """
[[creature]]
species = ["dog", "wolf", "cat", "lion", "cheetah", "horse", "deer", "camel", "elephant", "bear"]
export = ["blend", "glb"]

[[creature.clip]]
gait = ["amble", "trot", "pace", "canter"]
froude = [0.8, 1.0, 1.2, 1.4, 1.6]
"""
COMMAND = sys.executable, "-c", "from gaitwright.addon.cli import console; console()", "bake", "job.toml"


def bake(folder: Path, out: str, *flags: str) -> tuple[float, list[int]]:
    """The seconds that it took, and the first process's resident megabytes after each creature."""
    start, sizes = time.perf_counter(), []
    with subprocess.Popen([*COMMAND, "--out", out, *flags], cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        for line in process.stdout or ():
            if line.startswith("["):
                sizes.append(int(Path(f"/proc/{process.pid}/statm").read_text().split()[1]) * 4096 // 10**6)
    return time.perf_counter() - start, sizes


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        Path(name, "job.toml").write_text(JOB)
        (one, memory), (two, _) = bake(Path(name), "one"), bake(Path(name), "two", "--jobs", "2")
        for shard in ("1/2", "2/2"):
            bake(Path(name), "shards", "--shard", shard)
        whole, *others = (json.loads(Path(name, out, "report.json").read_text()) for out in ("one", "two", "shards"))
    count = sum(len(entry["clips"]) for entry in whole["creatures"])
    print(f"{count} clips: {one:.1f} s / {two:.1f} s = {one / two:.2f}, target 1.5")
    print(f"Megabytes after each creature: {memory}")
    print(f"The workers' and the shards' reports equal the whole's: {[other == whole for other in others]}")
