COPY (
  WITH quote AS (SELECT item, price::DECIMAL(18, 2) AS price, day FROM 'quotes.csv'),
  week AS (SELECT item, day, day - unnest(range(7))::INT AS earlier FROM quote)
  SELECT w.item, format('{:g}', round((avg(price) FILTER (q.day = earlier))::DECIMAL(18, 9), 2)::DOUBLE) AS rolling,
    format('{:g}', round(avg(price)::DECIMAL(18, 9), 2)::DOUBLE) AS weighted, w.day
  FROM week w ASOF JOIN quote q ON q.item = w.item AND q.day <= earlier
  GROUP BY w.item, w.day ORDER BY w.item, rolling::DOUBLE, weighted::DOUBLE, w.day
) TO 'averages.csv';
