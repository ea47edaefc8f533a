-- From schema version 1 to 2. A new store is made from schema.sql and then this.

ALTER TABLE results ADD COLUMN run_seed INTEGER;  -- what a user's method was seeded with
ALTER TABLE results ADD COLUMN trace BLOB;        -- an anytime method's improvements; see packing.py

-- What `exact` found where a suite does not list it, so that every gap is to the optimum.
CREATE TABLE optima (
    instance INTEGER NOT NULL REFERENCES instances,
    setup INTEGER NOT NULL REFERENCES setups,
    status TEXT NOT NULL,
    transmit_power_mw REAL,
    circuit_power_mw REAL,
    lower_bound_mw REAL,
    message TEXT NOT NULL,
    schedule BLOB,
    PRIMARY KEY (instance, setup)
);
