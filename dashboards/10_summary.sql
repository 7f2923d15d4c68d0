CREATE VIEW summary AS
SELECT algorithm, count(*) AS runs,
    count(*) FILTER (status IN ('sat', 'unsat', 'optimum')) AS solved,
    avg(CASE WHEN status IN ('sat', 'unsat', 'optimum') THEN cpu_time ELSE 2 * timeout END) AS par2
FROM runs
GROUP BY algorithm;
