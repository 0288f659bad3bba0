"""Run the named benchmarks, or all: ``python -m tests.benchmarks group_delay``."""

import importlib
import sys
from pathlib import Path

names = sys.argv[1:] or [p.stem[6:] for p in sorted(Path(__file__).parent.glob("bench_*.py"))]
missed = 0
for name in names:
    print(f"\n{name}")
    for what, value, low, high in importlib.import_module(f"{__package__}.bench_{name}").measure():
        target = f"at least {low}" if low else f"at most {high}" if high else ""
        met = (low or -float("inf")) <= value <= (high or float("inf"))
        missed += not met
        print(f"  {what:<62}{value:>9.3g}  {target}{'' if met else '  MISSED'}", flush=True)
sys.exit(bool(missed))
