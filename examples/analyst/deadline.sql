COPY (
  WITH days AS (
    SELECT d::DATE AS day, isodow(d) < 6 AND d NOT IN (SELECT day FROM 'holidays.csv') AS works
    FROM range(DATE '2019-01-01', DATE '2030-01-01', INTERVAL 1 DAY) r(d)
  ), calendar AS (SELECT *, sum(works::INT) OVER (ORDER BY day) AS n FROM days)
  SELECT ticket, due.day AS due
  FROM 'tickets.csv' JOIN calendar c ON c.day = opened JOIN calendar due ON due.works AND due.n = c.n + 5
  WHERE closed IS NULL OR closed > due.day ORDER BY ALL
) TO 'late.csv';
