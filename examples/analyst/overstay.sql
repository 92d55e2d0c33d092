COPY (
  WITH days AS (SELECT DISTINCT visitor, entered + unnest(range(departed - entered + 1))::INT AS day FROM 'visits.csv'),
  over AS (FROM days QUALIFY count(*) OVER (PARTITION BY visitor ORDER BY day RANGE INTERVAL 179 DAY PRECEDING) > 90),
  runs AS (SELECT *, day - (row_number() OVER (PARTITION BY visitor ORDER BY day))::INT AS run FROM over)
  SELECT visitor, min(day) AS "from", max(day) AS "to" FROM runs GROUP BY visitor, run ORDER BY ALL
) TO 'overstay.csv';
