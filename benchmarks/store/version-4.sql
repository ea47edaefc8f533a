-- From schema version 3 to 4: what a general solver tells of its search, and its model's big A.

ALTER TABLE results ADD COLUMN nodes INTEGER;
ALTER TABLE results ADD COLUMN root_bound_mw REAL;
ALTER TABLE results ADD COLUMN big_a_mw REAL;
