COPY (
  SELECT diagnosis, row_number() OVER (PARTITION BY diagnosis ORDER BY charge DESC, stay_id) AS rank, stay_id
  FROM 'admission.csv' QUALIFY rank <= 3 ORDER BY ALL
) TO 'top.csv';
