#!/usr/bin/env python3
"""Write the speed and scale instances as JSON files: large_cases.py FOLDER [SEED ...]."""

import json
import random
import sys
from pathlib import Path

RADIO = {
    "alpha1_mw": 45.4,
    "alpha2_mw_per_msps": 7.2,
    "beta1_mw": 282.3,
    "beta2_mw_per_msps": 5.5,
    "k_pa": 10.67,
}

# name: channels, front ends, demand (Mbps), share of the band that is free,
# gain spread (dB), power limit (mW)
SHAPES = {
    "m7": (7, 2, 75, 0.35, 15, None),
    "m30": (30, 4, 300, 0.35, 15, None),
    "m100": (100, 8, 1_000, 0.35, 15, None),
    "m1000": (1_000, 8, 5_000, 0.35, 15, None),
    "m10000": (10_000, 8, 50_000, 0.35, 15, None),
    "m100000": (100_000, 8, 500_000, 0.35, 15, None),
    "many-ends": (10_000, 64, 50_000, 0.35, 15, None),
    "capped": (1_000, 8, 5_000, 0.35, 15, 4),
    "flat": (1_000, 8, 5_000, 0.35, 0, None),
    "flat-dense": (1_000, 8, 5_000, 1, 0, None),
    "nearly-flat-dense": (1_000, 8, 5_000, 1, 0.2, None),
}


def build(shape: str, seed: int) -> dict:
    count, front_ends, demand, free, spread, limit = SHAPES[shape]
    draw = random.Random(f"{shape}/{seed}").random
    slots = sorted(sorted(range(21, 21 + round(count / free)), key=lambda _: draw())[:count])
    return {
        "format_version": 1,
        "name": f"{shape}-{seed}",
        "demand_mbps": demand,
        "front_ends": front_ends,
        "channel_width_mhz": 6,
        "noise_dbm_per_hz": -174,
        **({"max_power_mw": limit} if limit else {}),
        "radio": RADIO,
        "channels": [
            {"index": i, "gain_db": round(-109 + spread * (draw() - 0.5), 4)} for i in slots
        ],
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for seed in map(int, sys.argv[2:] or "123"):
        for shape in SHAPES:
            (folder / f"{shape}-{seed}.json").write_text(json.dumps(build(shape, seed)))
