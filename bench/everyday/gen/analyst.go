package main

// This file makes the data of the programs in examples/analyst.

// fills makes courses of refills of some patients, in four years.
func fills(r random, rows int, patient func() string) *table {
	drug := r.skewed(append([]string{"metformin"}, distinct(200, func() string { return r.word(4) })...), 1)
	t := newTable("fills.csv", "fill_id,patient,drug,start,end,quantity")
	for t.len() < rows {
		who, what, start := patient(), drug(), r.IntN(4*365)
		for range 1 + r.around(4) {
			supply := 30 * r.between(1, 3)
			t.add(code("RX", t.len()), who, what, date(start), date(start+supply-1), number(supply))
			start += supply - 7 + r.around(25)
		}
	}
	return t
}

func covered(r random, rows int) []*table {
	return []*table{fills(r, rows, r.skewed(distinct(rows/20, r.uuid), 0.5))}
}

// cohort makes about twelve fills and seven diagnoses for each patient.
func cohort(r random, rows int) []*table {
	ids := distinct(rows/20, r.uuid)
	patients, diagnoses := newTable("patients.csv", "patient,born,name"), newTable("diagnoses.csv", "patient,code,day")
	for _, id := range ids {
		patients.add(id, date(-r.IntN(90*365)), r.name())
	}
	patient := r.skewed(ids, 0.5)
	for diagnoses.len() < rows*7/20 {
		diagnoses.add(patient(), r.pick("I10", "I50.9", "J18.9", "N17.9", "M54.5", "E10.9", "E11.9", "E11.65"), date(r.IntN(5*365)-365))
	}
	return []*table{patients, diagnoses, fills(r, rows*12/20, patient)}
}

// averages makes a price for each item on about one day in two, which changes at one quote in three.
func averages(r random, rows int) []*table {
	t := newTable("quotes.csv", "item,price,day,source")
	for n := 0; t.len() < rows; n++ {
		price, day := r.between(100, 20_000), r.IntN(365)
		for range 1 + r.around(200) {
			if r.oneIn(3) {
				price = max(1, price+r.between(-50, 50))
			}
			day += 1 + r.around(2)
			t.add(code("SKU", n), decimal(price), date(day), r.pick("web", "store", "feed"))
		}
	}
	return []*table{t}
}
