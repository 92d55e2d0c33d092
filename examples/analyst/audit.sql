WITH stay AS (FROM 'admission.csv')
SELECT a.stay_id, patient, greatest(a.admitted, b.admitted) AS start, least(a.discharged, b.discharged) AS "end", b.stay_id
FROM stay a JOIN stay b USING (patient) WHERE a.stay_id < b.stay_id AND start <= "end" ORDER BY ALL;
