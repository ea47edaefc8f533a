-- From schema version 2 to 3. Its instances may also be in the tagged layout of packing.py.

-- What replay found of a user's method. One without a row has not been compared yet.
CREATE TABLE replays (
    setup INTEGER PRIMARY KEY REFERENCES setups,
    is_repeatable INTEGER NOT NULL
);
