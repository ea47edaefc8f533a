-- The result store, schema version 1. Each version-N.sql adds to it.

-- What has been solved. Rows are keyed by content and are never deleted.

CREATE TABLE instances (
    id INTEGER PRIMARY KEY,
    key BLOB NOT NULL UNIQUE,        -- a digest of the content
    content BLOB NOT NULL            -- see packing.py
);

CREATE TABLE setups (
    id INTEGER PRIMARY KEY,
    key TEXT NOT NULL UNIQUE,        -- a digest of the rest, with a user's code for its name
    method TEXT NOT NULL,
    options TEXT NOT NULL,           -- JSON
    time_limit REAL,
    memory_limit_mb REAL
);

CREATE TABLE environments (
    id INTEGER PRIMARY KEY,
    host TEXT NOT NULL,
    machine TEXT NOT NULL,
    versions TEXT NOT NULL,
    jobs INTEGER NOT NULL,           -- how many solves ran side by side
    started TEXT NOT NULL            -- when the run began, in UTC
);

CREATE TABLE results (
    instance INTEGER NOT NULL REFERENCES instances,
    setup INTEGER NOT NULL REFERENCES setups,
    repeat INTEGER NOT NULL,
    environment INTEGER NOT NULL REFERENCES environments,
    status TEXT NOT NULL,
    transmit_power_mw REAL,
    circuit_power_mw REAL,
    lower_bound_mw REAL,
    solve_seconds REAL NOT NULL,
    cpu_seconds REAL NOT NULL,
    build_seconds REAL NOT NULL,
    timed_out INTEGER NOT NULL,
    refuted INTEGER NOT NULL,
    message TEXT NOT NULL,
    claimed_status TEXT,
    solver_status TEXT,
    claimed_objective_mw REAL,
    claimed_bound_mw REAL,
    schedule BLOB,                   -- see packing.py
    log BLOB,                        -- UTF-8, compressed with zlib
    PRIMARY KEY (instance, setup, repeat)
);

-- The suite of the latest run, which reports are about. Each run writes these anew.

CREATE TABLE suite (
    name TEXT NOT NULL,
    description TEXT NOT NULL,
    text TEXT NOT NULL,
    repeats INTEGER NOT NULL
);

CREATE TABLE points (
    id INTEGER PRIMARY KEY,
    block INTEGER NOT NULL,          -- which [[instances]] table
    "group" TEXT NOT NULL,
    source TEXT NOT NULL,            -- the family, or the name of the file's or built-in instance
    parameters TEXT NOT NULL,        -- JSON object
    axes TEXT NOT NULL,              -- JSON list of the parameters that vary in the block
    channels INTEGER NOT NULL,
    front_ends INTEGER NOT NULL,
    demand_mbps REAL NOT NULL
);

CREATE TABLE members (
    id INTEGER PRIMARY KEY,
    point INTEGER NOT NULL REFERENCES points,
    seed INTEGER,
    name TEXT NOT NULL,
    instance INTEGER NOT NULL REFERENCES instances
);

CREATE TABLE lineup (
    id INTEGER PRIMARY KEY,
    block INTEGER NOT NULL,
    label TEXT NOT NULL,
    setup INTEGER NOT NULL REFERENCES setups,
    skipped TEXT                     -- why the method could not run, such as a missing solver
);

CREATE VIEW pairs AS
SELECT members.id AS member, lineup.id AS entry, members.instance, lineup.setup
FROM members
JOIN points ON points.id = members.point
JOIN lineup ON lineup.block = points.block;
