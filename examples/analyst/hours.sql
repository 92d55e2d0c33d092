-- It counts quarters of an hour, on which the shifts start and end.
SET TimeZone = 'Europe/Rome';
COPY (
  WITH worked AS (SELECT DISTINCT person, unnest(range(start, "end", INTERVAL 15 MINUTE)) AS t FROM 'shifts.csv')
  SELECT person, isoyear(t) AS year, week(t) AS week, format('{:g}', count(*) / 4) AS hours,
    format('{:g}', count(*) FILTER (hour(t) >= 22 OR hour(t) < 6) / 4) AS night_hours
  FROM worked GROUP BY 1, 2, 3 ORDER BY 1, 2, 3
) TO 'hours.csv';
