package vm

import (
	"slices"

	"github.com/taclp/taclpc/backend/ram"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/storage"
	"github.com/taclp/taclpc/runtime/term"
)

// A frame is one run of a rule.
type frame struct {
	*runtime.Run
	scale   lattice.Scale
	slots   []term.Term // times too
	rows    [][]term.Term
	cursors []*runtime.Cursor
	values  []term.Term // scratch
}

func (f *frame) time(slot int32) lattice.Time { return lattice.Time(f.slots[slot]) }

func (f *frame) gather(slots []int32) []term.Term {
	values, from := f.values[:len(slots)], f.slots
	for k, slot := range slots {
		values[k] = from[slot]
	}
	return values
}

func (r *rule) run(run *runtime.Run) {
	f := &frame{Run: run, scale: r.scale, slots: slices.Clone(r.initial), rows: make([][]term.Term, r.loops)}
	f.values = make([]term.Term, r.widest)
	for _, o := range r.opens {
		if o.Lazy {
			f.cursors = append(f.cursors, run.Cursor(o.Access))
		} else {
			f.cursors = append(f.cursors, run.Open(o.Access))
		}
	}
	f.execute(r.code)
}

// execute has the instructions that inner loops are made of. It leaves the rest to others.
func (f *frame) execute(code []instruction) {
	slots := f.slots
	for pc := int32(0); int(pc) < len(code); {
		i := &code[pc]
		pc++
		switch i.op {
		case opcode(ram.Max):
			slots[i.to] = max(slots[i.a], slots[i.b])
		case opcode(ram.Min):
			slots[i.to] = min(slots[i.a], slots[i.b])
		case opcode(ram.AddLo):
			slots[i.to] = term.Term(f.scale.AddLo(f.time(i.a), f.time(i.b)))
		case opcode(ram.AddHi):
			slots[i.to] = term.Term(f.scale.AddHi(f.time(i.a), f.time(i.b)))
		case opcode(ram.NoLater):
			if slots[i.a] > slots[i.b] {
				pc = i.jump
			}
		case opcode(ram.Same), opcode(ram.Different):
			if slots[i.a] == slots[i.b] != (i.op == opcode(ram.Same)) {
				pc = i.jump
			}
		case opcode(ram.Compares):
			if !i.expr.Test.Holds(f.Compare(i.expr.Site, slots[i.a], slots[i.b])) {
				pc = i.jump
			}
		case opcode(ram.Precedes), opcode(ram.HasFunctor), opcode(ram.HasClass), opcode(ram.IsTime):
			if !f.holds(i.expr, slots[i.a], slots[i.b]) {
				pc = i.jump
			}
		case opJump:
			pc = i.jump
		case opMeet:
			least, test := &code[pc], &code[pc+1]
			slots[i.to] = max(slots[i.a], slots[i.b])
			slots[least.to] = min(slots[least.a], slots[least.b])
			if pc += 2; slots[test.a] > slots[test.b] {
				pc = test.jump
			}
		case opAgain:
			i, pc = &code[i.jump], i.jump+1
			fallthrough
		case opNext, opNextOfPart:
			rows := f.rows[i.b]
			if i.op == opNextOfPart {
				f.Left = len(rows)
			}
			if len(rows) == 0 {
				pc = i.jump
				continue
			}
			storage.MoveRow(slots[i.to:], rows[:i.a])
			f.rows[i.b] = f.rows[i.b][i.a:]
		case opcode(ram.Floor):
			slots[i.to] = term.Term(f.scale.Floor(f.time(i.a)))
		case opcode(ram.Ceil):
			slots[i.to] = term.Term(f.scale.Ceil(f.time(i.a)))
		case opcode(ram.Value):
			slots[i.to] = f.Value(i.expr.Site, f.time(i.a))
		case opcode(ram.Number):
			slots[i.to] = f.Number(i.expr.Site, slots[i.a])
		case opcode(ram.Apply):
			slots[i.to] = f.Apply(i.expr.Site, i.expr.Function, slots[i.a], slots[i.b])
		case opAddSpan:
			f.Gathered(i.stmt.Gather).AddSpan(f.time(i.args[0]), f.time(i.args[1]), f.gather(i.args[2:])...)
		case opPoint:
			f.Step()
			if slots[i.to], slots[i.to+1] = slots[i.to]+1, slots[i.to+1]-1; slots[i.to+1] < 0 {
				pc = i.jump
			}
		case opStart:
			f.rows[i.b] = f.start(i)
		case opReset:
			if f.reset(i) {
				pc = i.jump
			}
		case opEmitSpan:
			f.EmitSpan(i.stmt.Site, f.time(i.args[0]), f.time(i.args[1]), f.gather(i.args[2:])...)
		case opPerform:
			f.perform(i)
		default:
			if i.expr.IsTime() {
				slots[i.to] = term.Term(f.computeTime(i))
			} else {
				slots[i.to] = f.computeValue(i)
			}
		}
	}
}

func (f *frame) holds(e *ram.Expr, a, b term.Term) bool {
	switch e.Op {
	case ram.Precedes:
		return e.Test.Holds(f.Symbols.Compare(a, b))
	case ram.HasClass:
		return runtime.ClassOf(f.Symbols, a)&runtime.Class(e.Constant) != 0
	case ram.HasFunctor:
		return f.Symbols.Key(a) == term.Term(e.Constant)
	default:
		return f.IsTime(a)
	}
}

func (f *frame) computeTime(i *instruction) lattice.Time {
	e, a, b := i.expr, f.time(i.a), f.time(i.b)
	switch value := term.Term(a); e.Op {
	case ram.LineStart:
		return f.Bounds.Lo
	case ram.LineEnd:
		return f.Bounds.Hi
	case ram.NeedStart:
		return f.Need.Lo
	case ram.NeedEnd:
		return f.Need.Hi
	case ram.Minus:
		return a - b
	case ram.Negate:
		return -a
	case ram.Lean:
		return f.scale.Lean(a, b)
	case ram.AdmitLo:
		return f.scale.AdmitLo(a, b)
	case ram.AdmitHi:
		return f.scale.AdmitHi(a, b)
	case ram.Time:
		return f.Time(e.Site, value)
	case ram.Distance:
		return f.Distance(e.Site, value)
	case ram.Ticks:
		return f.Ticks(e.Site, value)
	case ram.AtMost:
		return f.AtMost(e.Site, value, e.Strict, e.Difference)
	case ram.AtLeast:
		return f.AtLeast(e.Site, value, e.Strict, e.Difference)
	default:
		return lattice.Time(value.Small())
	}
}

func (f *frame) computeValue(i *instruction) term.Term {
	switch e, a := i.expr, f.slots[i.a]; e.Op {
	case ram.LeanValue:
		return term.Small(int64(a))
	case ram.Compound:
		return f.Symbols.Compound(term.Term(e.Constant), f.gather(i.args)...)
	case ram.Argument:
		return f.Symbols.Argument(a, int(e.Constant))
	default:
		ends := f.gather(i.args)
		return f.Period(ends[0], ends[1], ends[2], ends[3])
	}
}

// reset empties the gather of a loop, and reports whether that already has the loop's rows.
func (f *frame) reset(i *instruction) (recalled bool) {
	if g := f.Gather(i.stmt.Gather, i.stmt.Width); i.stmt.Op == ram.ForAggregate {
		f.rows[i.b], recalled = g.Cached(f.time(i.args[0]), f.time(i.args[1]), f.gather(i.args[2:])...)
	} else if i.stmt.Op == ram.ForMemo && f.Recall(g, i.stmt.Access, f.gather(i.args[:i.stmt.Keys])...) {
		f.rows[i.b], recalled = f.start(i), true
	}
	return recalled
}

// start returns the rows of a loop.
func (f *frame) start(i *instruction) []term.Term {
	s := i.stmt
	switch s.Op {
	case ram.ForPart:
		return f.Part
	case ram.ForFind:
		return f.cursors[i.a].Find(f.gather(i.args)...)
	case ram.ForEnds:
		return f.Ends(s.Site, f.slots[i.args[0]])
	case ram.ForBuiltin:
		return f.Builtin(s.Site, s.Gather, s.Builtin, f.gather(i.args)...)
	case ram.ForAround:
		return f.Gathered(s.Gather).Around(f.time(i.args[0]), f.time(i.args[1]))
	case ram.ForOnwards:
		return f.Gathered(s.Gather).Onwards(s.Site, f.slots[i.args[0]], f.slots[i.args[1]])
	case ram.ForOutwards:
		return f.Gathered(s.Gather).Outwards(f.time(i.args[0]), f.time(i.args[1]), f.time(i.args[2]), f.gather(i.args[3:])...)
	case ram.ForFree:
		return f.Gathered(s.Gather).Free()
	case ram.ForMemo:
		return f.Gathered(s.Gather).Within(f.gather(i.args[s.Keys:])...)
	case ram.ForSolutions:
		return f.Solutions(s.Site, s.Gather, s.Label, s.Width, f.gather(i.args)...)
	case ram.ForLongest:
		return f.Gathered(s.Gather).Longest()
	case ram.ForGreatest:
		return f.Gathered(s.Gather).Greatest(s.Site)
	case ram.ForNarrowest:
		return f.Gathered(s.Gather).Narrowest(s.Site)
	default:
	}
	switch a, b := f.time(i.args[0]), f.time(i.args[1]); s.Op {
	case ram.ForDuring:
		return f.cursors[i.a].During(a, b, f.gather(i.args[2:])...)
	case ram.ForNearest:
		return f.cursors[i.a].Nearest(a, b, f.time(i.args[2]), f.time(i.args[3]), f.gather(i.args[4:])...)
	case ram.ForGaps:
		return f.cursors[i.a].Gaps(a, b, f.gather(i.args[2:])...)
	case ram.ForUncovered:
		return f.Gathered(s.Gather).Gaps(a, b)
	case ram.ForAggregate:
		return f.Gathered(s.Gather).Aggregate(s.Site, s.Aggregation, a, b)
	default:
		f.slots[i.to], f.slots[i.to+1] = term.Term(a-1), term.Term(f.Points(s.Site, s.Name, a, b))
		return nil
	}
}

func (f *frame) perform(i *instruction) {
	values := f.gather(i.args)
	time := func(k int) lattice.Time { return lattice.Time(values[k]) }
	switch s := i.stmt; s.Op {
	case ram.Emit:
		f.Emit(values...)
	case ram.EmitGrade:
		f.EmitGrade(s.Site, values...)
	case ram.EmitWindows:
		f.EmitWindows(s.Site, lattice.NewExtremes(time(0), time(1), time(2), time(3), time(4)), values[5:]...)
	case ram.Add:
		f.Gathered(s.Gather).Add(values...)
	case ram.AddWindows:
		f.Gathered(s.Gather).AddWindows(s.Site, lattice.NewExtremes(time(0), time(1), time(2), time(3), time(4)), values[5:]...)
	case ram.Need:
		f.cursors[i.a].Need(lattice.Span{Lo: time(0), Hi: time(1)})
	default:
		f.Solve(s.Site, s.Table, s.Label)
	}
}
