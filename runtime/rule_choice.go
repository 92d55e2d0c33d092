package runtime

import (
	"cmp"
	"math"
	"slices"
	"sync/atomic"

	"github.com/taclp/taclpc/runtime/storage"
)

// This file chooses among the forms of a rule, by the steps that each takes on the data at hand.
// All derive the same rows, so one that is given up half way has done no harm.

const (
	// fairShare is the steps that a form may take for each word of its inputs before others are tried.
	fairShare = 16
	// A driver of at least manyRows is sampled. A smaller one is just run, until that has taken too long.
	manyRows, sampleRows = 1 << 13, 1 << 8
)

// A form is one compilation of a rule, and what it has taken so far.
type form struct {
	*Rule
	steps, rows float64
}

// A choice among forms lasts for one derivation. The first is the one in use.
type choiceOfForms struct {
	forms  []*form
	credit int64 // the steps that it may take before the choice is made again
}

// A pace is what a run knows of its own steps.
type pace struct {
	spent       int64         // until it last refuelled
	rule        *Rule         // that it is at, unless that has been warned of
	counted     int64         // its steps before those that atRule lacks
	atRule      *atomic.Int64 // the steps of all cores at that rule, which are kept in the tally of the first
	tally       atomic.Int64
	overdrawnAt int64 // the steps at which it gives up a form, if not 0
	choices     map[*Rule]*choiceOfForms
}

func (r *Run) steps() int64 { return r.spent + int64(fullTank-r.fuel) }

// errOverdrawn unwinds a form that has used up its steps.
type errOverdrawn struct{}

// A rule is warned of once it has taken manySteps, if that is also so many times its fair share.
const manySteps, unfair = 1 << 24, 32

// watchPace is called now and then while a rule runs.
func (r *Run) watchPace() {
	e := r.engine
	if r.overdrawnAt > 0 && r.spent > r.overdrawnAt {
		panic(errOverdrawn{})
	}
	if r.rule == nil || r.overdrawnAt > 0 || e.options.Warn == nil {
		return
	}
	steps := r.atRule.Add(r.spent - r.counted)
	if r.counted = r.spent; steps > manySteps && steps > unfair*e.allowance(r.component) {
		if _, isWarned := e.warned.LoadOrStore(r.rule.Site, true); !isWarned {
			e.options.Warn(e.errorAt(r.rule.Site, "this rule pairs all the rows of a large key, so its time grows as their square; "+
				"join them by one more argument, or keep one value within a range of the other"))
		}
		r.rule = nil
	}
}

// apply runs a rule, and adds what it derives to out.
func (e *Engine) apply(rule *Rule, runs []*Run, out *storage.Rows) {
	e.active = e.program.Tables[rule.Table].Site
	for _, r := range runs {
		if r.clip = r.Bounds.Meet(r.confined); e.program.Tables[rule.Table].Unclipped {
			r.clip = r.confined
		}
		r.rule, r.counted, r.atRule = rule, r.steps(), &runs[0].tally
	}
	runs[0].tally.Store(0)
	if len(rule.Others) == 0 || !runs[0].keeps {
		e.applyForm(rule, runs, out)
	} else {
		e.applyBest(runs[0].choiceFor(rule), runs, out)
	}
}

func (r *Run) choiceFor(rule *Rule) *choiceOfForms {
	if r.choices[rule] == nil {
		c := &choiceOfForms{forms: []*form{{Rule: rule}}}
		for i := range rule.Others {
			c.forms = append(c.forms, &form{Rule: &rule.Others[i]})
		}
		if r.choices == nil {
			r.choices = map[*Rule]*choiceOfForms{}
		}
		r.choices[rule] = c
	}
	return r.choices[rule]
}

func (e *Engine) applyBest(c *choiceOfForms, runs []*Run, out *storage.Rows) {
	r := runs[0]
	if c.credit <= 0 { // in a recursion, each form gets its turn, and then the one that has done best
		slices.SortStableFunc(c.forms, func(a, b *form) int { return cmp.Compare(a.steps/(a.rows+1), b.steps/(b.rows+1)) })
		c.credit = e.allowance(r.component) + int64(c.forms[0].rows)*fairShare
	}
	before, rows := stepsOf(runs), 0
	share := c.credit
	if delta, isDelta := e.deltaOf(c.forms[0].Rule); isDelta { // a round is but a small part of the whole
		share = min(share, fairShare*fairShare*int64(len(delta)))
	}
	for allowed := share + fullTank; ; allowed *= 4 {
		best, least := 0, math.Inf(1)
		for i, f := range c.forms {
			steps, n, isDone := e.try(f.Rule, r, out, allowed)
			if steps < least {
				best, least, rows = i, steps, n
			}
			if isDone {
				least = 0
			}
			if least <= float64(allowed) {
				break
			}
		}
		if least <= 4*float64(allowed) {
			if c.forms[0], c.forms[best] = c.forms[best], c.forms[0]; least > 0 {
				e.applyForm(c.forms[0].Rule, runs, out)
			}
			break
		}
	}
	steps, f := stepsOf(runs)-before, c.forms[0]
	c.credit, f.steps, f.rows = c.credit-steps, f.steps+float64(steps), f.rows+float64(rows)
}

// deltaOf returns the rows of a rule's driver, if that is a delta.
func (e *Engine) deltaOf(rule *Rule) (rows []Term, isDelta bool) {
	if rule.Driver == NoDriver || !e.program.Accesses[rule.Driver].Reads.isDelta() {
		return nil, false
	}
	a := &e.program.Accesses[rule.Driver]
	return choose(a.Reads == DeltaLongest, e.growing[a.Table].grown, e.growing[a.Table].delta), true
}

func stepsOf(runs []*Run) (steps int64) {
	for _, r := range runs {
		steps += r.steps()
	}
	return steps
}

// allowance returns the steps that are fair for a rule of a component.
func (e *Engine) allowance(component *Component) int64 {
	words := 2 * e.factRows
	for _, a := range e.program.Accesses[component.FirstAccess:component.EndAccess] {
		if r := e.relations[a.Table]; r != nil {
			words = max(words, storage.CountWords(r.Loose))
		}
	}
	return fairShare * int64(words)
}

// try runs a form on a small driver, or on a sample of a large one. It returns the steps that the whole takes,
// which are infinite if the attempt itself needs more than allowed, and the rows of the driver.
func (e *Engine) try(rule *Rule, r *Run, out *storage.Rows, allowed int64) (steps float64, rows int, isDone bool) {
	start := r.steps()
	r.overdrawnAt = start + allowed
	defer func() {
		r.overdrawnAt = 0
		if thrown := recover(); thrown == (errOverdrawn{}) {
			steps, r.machine = math.Inf(1), nil
			r.forgetGathers()
		} else if thrown != nil {
			panic(thrown)
		}
	}()
	var chunks [][]Term
	width := 1
	delta, isDelta := e.deltaOf(rule)
	if rule.Driver != NoDriver {
		a := &e.program.Accesses[rule.Driver]
		if width = e.program.Tables[a.Table].Width(); isDelta {
			chunks = [][]Term{delta}
		} else if e.catch(func() { chunks = e.scan(a) }) != nil {
			chunks = nil // the whole run will see to the fault
		}
	}
	if rows = storage.CountWords(chunks) / width; rows < manyRows {
		e.applyForm(rule, []*Run{r}, out)
		return float64(r.steps() - start), rows, true
	}
	if isDelta { // the sample runs twice, and may take four times its share
		r.overdrawnAt = start + fullTank + allowed/int64(rows)*8*sampleRows
	}
	r.Part, r.out = sample(chunks, width, rows), &storage.Rows{Width: out.Width}
	fault := e.catch(func() { rule.Run(r) }) // this fills the memos, which the other rows will find full
	cold := r.steps()
	if fault != nil || e.catch(func() { rule.Run(r) }) != nil {
		r.forgetGathers()
		return float64(cold - start), rows, false
	}
	return float64(cold-start) + float64(rows)*(float64(r.steps()-cold)/sampleRows+float64(width)), rows, false
}

// sample returns one row out of each of sampleRows equal stretches, from a place that follows no period of the data.
func sample(chunks [][]Term, width, rows int) (picked []Term) {
	passed := 0
	for i := range sampleRows {
		at := width * int((float64(i)+math.Mod(float64(i)*math.Phi, 1))*float64(rows)/sampleRows)
		for ; at >= passed+len(chunks[0]); chunks = chunks[1:] {
			passed += len(chunks[0])
		}
		picked = append(picked, chunks[0][at-passed:][:width]...)
	}
	return picked
}
