-- From schema version 2 to 3. Its instances may also be in the tagged layout of packing.py.

-- What replay found of a user's method. One without a row has not been compared yet.
CREATE TABLE replays (
    setup INTEGER PRIMARY KEY REFERENCES setups,
    is_repeatable INTEGER NOT NULL
);

-- What was assumed, left out or adjusted in reading the latest suite. Each run writes these anew.
CREATE TABLE notes (
    "group" TEXT NOT NULL,
    setting TEXT NOT NULL,           -- the key of a setting without effect, or else empty
    text TEXT NOT NULL
);
