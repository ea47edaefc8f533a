-- Shows a store of version 1 as one of version 2, without writing to it.

CREATE TEMP VIEW results AS SELECT *, NULL AS run_seed, NULL AS trace FROM main.results;

CREATE TEMP VIEW optima AS
SELECT instance, setup, status, transmit_power_mw, circuit_power_mw, lower_bound_mw, message, schedule
FROM main.results WHERE FALSE;
