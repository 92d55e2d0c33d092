package measure

import "slices"

// CoresTable starts the table of [CoresRow].
func CoresTable() {
	Table("Built jobs on one core and on two", "Workload", "One core", "Speed-up on two", "Of two one-core runs side by side", "Share of that")
}

// CoresRow prints what a job gains from a second core, beside the most that the machine allows: the
// throughput of two runs on one core each. It fails unless all give the same bytes.
func CoresRow(name string, runs int, job Command) error {
	on := func(jobs string, twice bool) Command {
		c := job
		c.Args, c.Twice = append(slices.Clip(c.Args), "--jobs", jobs), twice
		return c
	}
	r, err := Alike(runs, on("1", false), on("2", false), on("1", true))
	if err == nil {
		one, two, both := r[0].Time, r[1].Time, r[2].Time
		Row(name, Seconds(one), Ratio(one, two), Ratio(2*one, both), Ratio(both, 2*two))
	}
	return err
}
