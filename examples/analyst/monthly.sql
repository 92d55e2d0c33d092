COPY (
  WITH stay AS (FROM 'admission.csv')
  SELECT year(discharged) AS year, month(discharged) AS month, count(*) AS discharges,
    count(*) FILTER (EXISTS (FROM stay b WHERE b.patient = a.patient
      AND b.admitted > a.discharged AND b.admitted <= a.discharged + 30)) AS readmitted
  FROM stay a GROUP BY 1, 2 ORDER BY ALL
) TO 'monthly.csv';
