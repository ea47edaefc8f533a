-- From schema version 2 to 3. Its instances may also be in the tagged layout of packing.py.

-- Whether a user's method gave the same runs twice. Only spanbench 0.1.0 wrote this.
CREATE TABLE replays (
    setup INTEGER PRIMARY KEY REFERENCES setups,
    is_repeatable INTEGER NOT NULL
);

-- What was left out or mended in reading the latest suite. Each run writes these anew.
CREATE TABLE notes (
    "group" TEXT NOT NULL,
    setting TEXT NOT NULL,           -- empty, unless spanbench 0.1.0 wrote it
    text TEXT NOT NULL
);
