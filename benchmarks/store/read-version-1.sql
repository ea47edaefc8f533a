-- Gives a store of version 1 the table that it lacks, without writing to it.

CREATE TEMP VIEW optima AS
SELECT instance, setup, status, transmit_power_mw, circuit_power_mw, lower_bound_mw, message, schedule
FROM main.results WHERE FALSE;
