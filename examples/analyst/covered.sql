COPY (
  WITH marked AS (
    SELECT patient, "end", greatest(start, 1 + max("end") OVER (
      PARTITION BY patient ORDER BY start ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)) AS start
    FROM 'fills.csv'
  ), cut AS (SELECT *, unnest(generate_series(year(start), year("end"))) AS year FROM marked WHERE start <= "end")
  SELECT patient, year, sum(least("end", make_date(year, 12, 31)) - greatest(start, make_date(year, 1, 1)) + 1) AS days
  FROM cut GROUP BY ALL ORDER BY ALL
) TO 'covered.csv';
