COPY (
  WITH fill AS (SELECT patient, start FROM 'fills.csv' WHERE drug = 'metformin'),
  aged AS (
    SELECT patient, start, year(start) - year(born) - (born + to_years(year(start) - year(born)) > start)::INT AS age
    FROM fill JOIN 'patients.csv' USING (patient)
  )
  SELECT DISTINCT patient, age, start FROM aged a
  WHERE age >= 18
    AND NOT EXISTS (FROM fill f WHERE f.patient = a.patient AND f.start >= a.start - INTERVAL 1 YEAR AND f.start < a.start)
    AND EXISTS (FROM 'diagnoses.csv' d WHERE d.patient = a.patient AND d.code LIKE 'E11%'
      AND d.day BETWEEN a.start - INTERVAL 1 YEAR AND a.start)
  ORDER BY ALL
) TO 'cohort.csv';
