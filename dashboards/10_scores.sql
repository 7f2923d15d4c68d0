-- What every comparison starts from. docs/views.md describes the columns.
-- Names that start with an underscore are steps on the way, and may change.

-- `SET VARIABLE timeout = 60` scores every view as if that had been the limit.
CREATE VIEW scoring WITH (defer_binding) AS
SELECT least(timeout, getvariable('timeout')::DOUBLE) AS timeout, goal,
    (SELECT count(*) FROM planned_seeds) AS seeds
FROM planned_grid;

-- A run is solved when it did all that the goal asks, within the limit.
CREATE VIEW scored WITH (defer_binding) AS
WITH limited AS (
    SELECT runs.* EXCLUDE (timeout), scoring.timeout, runs.timeout AS run_timeout,
        coalesce(scoring.timeout < runs.timeout AND cpu_time > scoring.timeout, false) AS cut
    FROM runs, scoring
), judged AS (
    SELECT * REPLACE (
        if(cut AND status <> 'wrong', 'timeout', status) AS status,
        if(cut, NULL, objective) AS objective) -- when it was found is not stored
    FROM limited
)
SELECT *,
    status IN ('unsat', 'optimum')
        OR status = 'sat' AND (direction IS NULL OR goal <> 'first')
        OR status = 'unknown' AND goal = 'propagate' AS solved,
    if(solved, cpu_time, 2 * timeout) AS par2,
    if(solved, cpu_time, 10 * timeout) AS par10,
    coalesce(preprocess_time + search_time, preprocess_time, search_time) AS solve_time
FROM judged;

-- A mean that is NULL unless every row has the figure: a gap must not pass for a result.
CREATE MACRO full_mean(x) AS if(count(x) = count(*), avg(x), NULL);

-- Seeds are averaged here, so that an instance counts once in every comparison.
CREATE VIEW per_instance WITH (defer_binding) AS
SELECT instance, family, algorithm,
    count(*) AS runs,
    count(*) FILTER (solved) AS solved_runs,
    count(*) = (SELECT seeds FROM scoring) AS complete,
    count(*) FILTER (solved) = (SELECT seeds FROM scoring) AS solved,
    count(*) FILTER (status = 'timeout') = (SELECT seeds FROM scoring) AS timed_out,
    avg(par2) AS par2,
    avg(par10) AS par10,
    full_mean(cpu_time) AS cpu_time,
    full_mean(solve_time) AS solve_time,
    full_mean(nodes) AS nodes,
    full_mean(backtracks) AS backtracks,
    full_mean(checks) AS checks,
    full_mean(nodes / greatest(coalesce(nullif(search_time, 0), cpu_time), 1e-6)) AS node_rate,
    if(min(check_unit) <> max(check_unit), 'mixed', min(check_unit)) AS check_unit
FROM scored
GROUP BY instance, family, algorithm;

-- How the algorithms as a whole did on each instance that has a run.
CREATE VIEW instances WITH (defer_binding) AS
SELECT instance, family,
    count(*) FILTER (complete) = (SELECT count(*) FROM planned_algorithms) AS complete,
    count(*) FILTER (solved) = (SELECT count(*) FROM planned_algorithms) AS solved_by_all,
    count(*) FILTER (timed_out) = (SELECT count(*) FROM planned_algorithms) AS all_timed_out,
    count(*) FILTER (solved_runs > 0) AS solvers,
    max(solved_runs) AS solved_runs,
    min(par2) AS par2,
    min(par10) AS par10
FROM per_instance
GROUP BY instance, family;
