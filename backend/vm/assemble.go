package vm

import (
	"slices"

	"github.com/taclp/taclpc/backend/ram"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// An opcode is a ram.ExprOp, or one of those below. They are close enough for a switch to be a table of jumps.
type opcode uint8

const (
	opJump       opcode = 56 + iota
	opPerform           // a statement that is not a loop
	opReset             // empties the gather of a loop, or jumps to its rows if it recalls them
	opStart             // finds the rows of a loop
	opNext              // takes a row, or jumps
	opNextOfPart        // the same, and says how much of the part is left
	opPoint             // takes a time, or jumps
	opAgain             // the opNext that it would jump to
	opMeet              // a Max, and the Min and the NoLater that follow it
	opEmitSpan          // the commonest statements
	opAddSpan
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
	widest  int // the most arguments of an instruction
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
	a.fuse()
	return a.rule
}

// fuse lets the first instruction of a common sequence do the work of all. The others stay for those that jump to them.
func (a *assembler) fuse() {
	is := func(at int32, op opcode) bool { return int(at) < len(a.code) && a.code[at].op == op }
	for at := range int32(len(a.code)) {
		switch i := &a.code[at]; {
		case i.op == opJump && (is(i.jump, opNext) || is(i.jump, opNextOfPart)):
			i.op = opAgain
		case i.op == opcode(ram.Max) && is(at+1, opcode(ram.Min)) && is(at+2, opcode(ram.NoLater)):
			i.op = opMeet
		}
	}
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
	if opcode(e.Op) >= opJump {
		panic("vm: the opcodes of expressions have run into the others")
	}
	args := a.expressions(e.Args)
	a.widest = max(a.widest, len(args))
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
		case s.Op == ram.AddSpan:
			a.emit(a.withArgs(opAddSpan, s))
		default:
			a.emit(a.withArgs(opPerform, s))
		}
	}
}

// withArgs returns an instruction for a statement, after those for its arguments. Its a is its cursor.
func (a *assembler) withArgs(op opcode, s *ram.Stmt) instruction {
	cursor := slices.IndexFunc(a.opens, func(o ram.Opening) bool { return o.Access == s.Access })
	a.widest = max(a.widest, len(s.Args))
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
	switch s.Op {
	case ram.ForPart:
		next.op = opNextOfPart
	case ram.ForPoints:
		next.op = opPoint
		a.newSlot(0) // for the number of points that are left
	default:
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
