"""Certifies random instances, and holds `exact` against each checked certificate.

python -m tests.minlp.audit COUNT [FIRST_SEED]
"""

import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

import minlp
from instances import Instance, Radio

RADIOS = [Radio(), Radio(alpha1_mw=3, beta1_mw=7), Radio(alpha1_mw=0, beta1_mw=0)]


def random_link(seed):
    """20 to 300 channels, with ties, binding limits and demands near capacity."""
    rng = random.Random(seed)
    count = round(20 * 15 ** rng.random())
    index = rng.choice(
        [
            list(range(count)),
            sorted(rng.sample(range(2 * count), count)),
            [k // 2 * 7 + k % 2 for k in range(count)],
        ]
    )
    gain = rng.choice(
        [
            lambda: -109,
            lambda: rng.choice([-105, -111]),
            lambda: round(rng.uniform(-109.1, -109), 4),
            lambda: round(rng.uniform(-117, -102), 4),
            lambda: round(rng.uniform(-140, -80), 4),
        ]
    )
    link = Instance(
        name=f"audit-{seed}",
        index=index,
        center_mhz=rng.choice([None, None, [6.5 * k + rng.uniform(0, 0.4) for k in index]]),
        channel_width_mhz=6,
        gain_db=[gain() for _ in index],
        max_power_mw=rng.choice([None, 1, 4, 40, [rng.choice([2, 5]) for _ in index]]),
        demand_mbps=count * rng.uniform(0.5, 15),
        front_ends=rng.choice([1, 2, 4, 8]),
        radio=rng.choice(RADIOS),
        max_span_mhz=rng.choice([None, None, None, 6 * rng.randint(2, count)]),
        max_total_power_mw=rng.choice([None, None, None, count * rng.uniform(0.2, 3)]),
    )
    return link.replace(demand_mbps=demand_of(link, rng))


def demand_of(link, rng):
    if link.capacity_mbps == float("inf"):
        return link.demand_mbps
    if rng.random() < 0.7:
        return link.capacity_mbps * rng.uniform(0.02, 1)
    stop = rng.choice([link.index.size, rng.randint(1, link.index.size)])
    part = {
        key: getattr(link, key)[:stop] for key in ("index", "center_mhz", "gain_db", "max_power_mw")
    }
    return link.replace(**part).capacity_mbps * rng.choice(
        [1 - 1e-3, 1 - 1e-9, 1, 1 + 1e-9, 1 + 1e-3]
    )


def outcome(link, path):
    """What a link's certificate proves. It is an error if `exact` says otherwise."""
    result = minlp.solve(link, time_limit=30)
    proof = minlp.certify(link, path, time_limit=30, overwrite=True)
    assert proof.infeasible == (result.status == "infeasible"), link
    if proof.infeasible:
        return "infeasible"
    assert proof.lower_bound_mw <= result.system_power_mw, link
    assert result.lower_bound_mw <= proof.upper_bound_mw, link
    return "optimal" if proof.optimal else "wider bounds"


def main(count, first=0):
    outcomes = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, first + count):
            try:
                said = outcome(random_link(seed), Path(folder, "a.cert"))
            except minlp.NotProvedError as error:
                said = "no certificate"
                print(error, flush=True)
            outcomes[said] += 1
    print(dict(outcomes))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
