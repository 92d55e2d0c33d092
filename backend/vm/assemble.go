package vm

import (
	"slices"

	"github.com/taclp/taclpc/backend/ram"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// An opcode is a ram.ExprOp, or one of those below.
type opcode uint8

const (
	opJump       opcode = 128 + iota
	opPerform           // a statement that is not a loop
	opReset             // empties the gather of a loop, or jumps to its rows if it recalls them
	opStart             // finds the rows of a loop
	opNext              // takes a row, or jumps
	opNextOfPart        // the same, and says how much of the part is left
	opPoint             // takes a time, or jumps
	opEmitSpan          // the commonest statement
)

// An instruction sets the slot to from the slots a and b. A condition jumps if it is false.
type instruction struct {
	op             opcode
	to, a, b, jump int32
	*operands
}

// operands holds what only some instructions need.
type operands struct {
	expr *ram.Expr
	stmt *ram.Stmt
	args []int32
}

// A rule is assembled code.
type rule struct {
	scale   lattice.Scale
	code    []instruction
	initial []term.Term // the slots, with the constants in place
	opens   []ram.Opening
	loops   int
}

type assembler struct {
	*rule
	slots map[*ram.Register]int32
	found *[]int // the jumps that end the innermost search
}

func assemble(r *ram.Rule, scale lattice.Scale) *rule {
	a := &assembler{rule: &rule{scale: scale, opens: r.Opens}, slots: map[*ram.Register]int32{}}
	a.statements(r.Body)
	for i := range a.code {
		for target := &a.code[i].jump; int(*target) < len(a.code) && a.code[*target].op == opJump; {
			*target = a.code[*target].jump
		}
	}
	return a.rule
}

func (a *assembler) newSlot(initial int64) int32 {
	a.initial = append(a.initial, term.Term(initial))
	return int32(len(a.initial) - 1)
}

func (a *assembler) emit(i instruction) int {
	a.code = append(a.code, i)
	return len(a.code) - 1
}

// land makes some instructions jump to the next one.
func (a *assembler) land(jumps ...int) {
	for _, i := range jumps {
		a.code[i].jump = int32(len(a.code))
	}
}

func (a *assembler) expressions(exprs []*ram.Expr) []int32 {
	slots := make([]int32, len(exprs))
	for i, e := range exprs {
		slots[i] = a.expression(e)
	}
	return slots
}

// expression returns the slot that holds the result of e.
func (a *assembler) expression(e *ram.Expr) int32 {
	switch e.Op {
	case ram.Read:
		return a.slots[e.Register]
	case ram.Tick, ram.Constant:
		return a.newSlot(e.Constant)
	default:
	}
	args := a.expressions(e.Args)
	i := instruction{op: opcode(e.Op), to: a.newSlot(0), operands: &operands{expr: e, args: args}}
	if len(args) > 0 {
		i.a, i.b = args[0], args[len(args)-1]
	}
	a.emit(i)
	return i.to
}

func (a *assembler) statements(stmts []*ram.Stmt) {
	for _, s := range stmts {
		switch {
		case s.IsLoop():
			a.loop(s)
		case s.Op == ram.Let:
			a.slots[s.Registers[0]] = a.expression(s.Args[0])
		case s.Op == ram.If:
			a.expression(s.Args[0])
			test := len(a.code) - 1
			a.statements(s.Body)
			a.land(test)
		case s.Op == ram.Unless, s.Op == ram.Provided:
			a.search(s)
		case s.Op == ram.Found:
			*a.found = append(*a.found, a.emit(instruction{op: opJump}))
		case s.Op == ram.EmitSpan:
			a.emit(a.withArgs(opEmitSpan, s))
		default:
			a.emit(a.withArgs(opPerform, s))
		}
	}
}

// withArgs returns an instruction for a statement, after those for its arguments. Its a is its cursor.
func (a *assembler) withArgs(op opcode, s *ram.Stmt) instruction {
	cursor := slices.IndexFunc(a.opens, func(o ram.Opening) bool { return o.Access == s.Access })
	return instruction{op: op, a: int32(cursor), operands: &operands{stmt: s, args: a.expressions(s.Args)}}
}

func (a *assembler) search(s *ram.Stmt) {
	var skips []int
	outer := a.found
	a.found = &skips
	a.statements(s.Search)
	if a.found = outer; s.Op == ram.Provided {
		none := a.emit(instruction{op: opJump})
		a.land(skips...)
		skips = []int{none}
	}
	a.statements(s.Body)
	a.land(skips...)
}

// loop assembles a loop. In its instructions to is the first slot of the row, and b the number of the loop.
func (a *assembler) loop(s *ram.Stmt) {
	start := a.withArgs(opStart, s)
	start.to, start.b = int32(len(a.initial)), int32(a.loops)
	a.loops++
	for _, r := range s.Registers {
		a.slots[r] = a.newSlot(0)
	}
	next, recalled := start, []int(nil)
	next.op, next.a = opNext, int32(len(s.Registers))
	if s.Op == ram.ForPart {
		next.op = opNextOfPart
	} else if s.Op == ram.ForPoints {
		next.op = opPoint
		a.newSlot(0) // for the number of points that are left
	}
	if s.Op >= ram.ForLongest {
		reset := start
		reset.op = opReset
		recalled = append(recalled, a.emit(reset))
		a.statements(s.Search)
	}
	again := a.emit(start)
	a.land(recalled...)
	top := a.emit(next)
	if a.statements(s.Body); !s.InRounds() {
		again = top
	}
	a.emit(instruction{op: opJump, jump: int32(again)})
	a.land(top)
}
