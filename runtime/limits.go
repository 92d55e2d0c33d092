package runtime

import (
	"context"
	"fmt"
	"math"
	"os"
	goruntime "runtime"
	"runtime/metrics"
	"slices"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/runtime/term"
)

// The limits that hold when no memory limit is given. They end a runaway
// program within seconds, long before it would fill a large machine.
const (
	defaultRounds    = 20_000_000    // of one recursion that nothing bounds in time
	defaultSteps     = 2_000_000_000 // of the goal machine, in one query or table; a time limit lifts this one too
	defaultHeapCells = 1 << 28       // 2 GiB of terms and continuations
)

// stop ends the run at a limit, and names the predicate that was at work.
func (e *Engine) stop(format string, args ...any) {
	panic(e.limitError(fmt.Sprintf(format, args...)))
}

func (e *Engine) limitError(reason string) *Error {
	message := "stopped: " + reason
	if e.active != noSite {
		site := &e.program.Sites[e.active]
		if message = fmt.Sprintf("stopped while %s was growing: %s", site.Names[0], reason); site.Advice != "" {
			message += ". " + site.Advice
		}
	}
	err := e.errorAt(e.active, message)
	err.Limit = true
	return err
}

// poll is called every so often by all that can run long.
func (e *Engine) poll() {
	if e.ctx.Err() != nil {
		cause := context.Cause(e.ctx)
		err := e.limitError(cause.Error())
		err.Cause = cause
		panic(err)
	}
	if e.polls.Add(1)%64 == 0 {
		e.checkMemory(0)
	}
}

// countSteps is poll for the goal machine, whose loops may take no memory at all.
func (e *Engine) countSteps(n int) {
	e.work.Add(int64(n))
	e.poll()
	if e.steps += int64(n); e.steps > defaultSteps && e.options.MaxMemory == 0 {
		if _, isTimed := e.ctx.Deadline(); !isTimed {
			e.stop("it has taken %d steps (--timeout lifts this limit)", int64(defaultSteps))
		}
	}
}

// Steps returns the work of the rules and of the goal machine since the engine was made, on all cores.
func (e *Engine) Steps() int64 { return e.work.Load() }

// Budgeted returns a context that ends after so many more steps. A call under it
// keeps to one core, so that it always stops at the same place.
func (e *Engine) Budgeted(ctx context.Context, steps int64) context.Context {
	return &budget{ctx, e, e.Steps() + steps}
}

type budget struct {
	context.Context
	engine *Engine
	last   int64 // step
}

// Err counts as some steps itself, since asking it is all that the solver shows of its work.
func (b *budget) Err() error {
	if b.engine.work.Add(256) > b.last {
		return context.DeadlineExceeded
	}
	return b.Context.Err()
}

// reserve comes before an allocation of so many words.
func (e *Engine) reserve(words int) {
	if words > 1<<16 {
		e.poll()
		e.checkMemory(8 * int64(words))
	}
}

func (e *Engine) checkMemory(wanted int64) {
	limit := e.memoryLimit()
	if heapInUse()+wanted <= limit {
		return
	} else if e.visit != nil {
		e.checkOwnMemory(wanted, limit)
		return
	}
	// Going on with a heap that is nearly all live would be all collection and no work.
	if goruntime.GC(); heapInUse()+wanted > limit-limit/8 {
		e.failMemory(limit)
	}
}

func (e *Engine) failMemory(limit int64) {
	setter := "--max-memory"
	if _, flag := systemMemory(); flag != "" && e.options.MaxMemory == 0 {
		setter = "what ulimit " + flag + " leaves; raise that"
	}
	e.stop("it needs more than the memory limit of %d MiB (%s)", limit>>20, setter)
}

func heapInUse() int64 { return heapMetric("/memory/classes/heap/objects:bytes") }

func heapMetric(name string) int64 {
	sample := [...]metrics.Sample{{Name: name}}
	metrics.Read(sample[:])
	return int64(sample[0].Value.Uint64())
}

// DefaultMemory returns half of the memory of the machine or the container, or a third of what ulimit leaves.
func DefaultMemory() int64 {
	limit, _ := systemMemory()
	return limit
}

// systemMemory returns that, and the flag of ulimit that sets it, if any.
func systemMemory() (least int64, flag string) {
	// Address space is taken by far more than the heap, and each new thread may take more.
	mapped, _ := systemFigure("/proc/self/status", "VmSize:")
	unusable := max(mapped<<10-heapMetric("/memory/classes/total:bytes"), 0) + 192<<20
	if least = cgroupMemory(os.DirFS("/")); least < math.MaxInt64 {
		least /= 2
	}
	for _, source := range [...]struct {
		path, label, flag string
		unit, spare       int64
	}{
		{"/proc/meminfo", "MemTotal:", "", 1024, 0},
		{"/proc/self/limits", "Max address space", "-v", 1, unusable},
		{"/proc/self/limits", "Max data size", "-d", 1, 192 << 20},
	} {
		n, ok := systemFigure(source.path, source.label)
		limit := n * source.unit / 2
		if source.flag != "" { // memory that the heap has given back still counts there
			limit = max((n-source.spare)/3, 16<<20)
		}
		if ok && limit < least {
			least, flag = limit, source.flag
		}
	}
	if least == math.MaxInt64 {
		return 4 << 30, ""
	}
	return least, flag
}

// systemFigure returns the number that follows a label in a file.
func systemFigure(path, label string) (int64, bool) {
	text, _ := os.ReadFile(path)
	_, rest, _ := strings.Cut(string(text), label)
	if fields := strings.Fields(rest); len(fields) > 0 {
		n, err := strconv.ParseInt(fields[0], 10, 64)
		return n, err == nil
	}
	return 0, false
}

// A term that repeats a subterm can be small in memory, and astronomic when it is
// written out. These bound the compounds that it may then have, beyond all that memory holds.
const (
	maxWalked = 1 << 27 // of one that is copied or searched
	maxResult = 1 << 24 // of an answer, or a value in a row
)

// walk is told how many compounds a walk over a term has met so far.
func (m *Machine) walk(count int) {
	if count&(1<<20-1) == 0 {
		m.checkWalk(count)
	}
}

func (m *Machine) checkWalk(count int) {
	if m.engine.poll(); count > maxWalked+len(m.heap) {
		m.engine.failTooLarge(maxWalked)
	}
}

func (e *Engine) failTooLarge(limit int) {
	e.fail(e.active, "a term would have more than %d parts if it were written out", limit)
}

// unwritable returns a function that refuses a value too deep or too large to be written, or nil if there is none.
func (e *Engine) unwritable() func(Term) {
	type extent struct{ size, depth int }
	s, limit := e.Symbols, maxResult+len(e.Symbols.Boxes)
	e.reserve(2 * len(s.Boxes))
	extents, found := make([]extent, len(s.Boxes)), false
	// A box comes after those of its arguments.
	for at := 0; at < len(s.Boxes); at += 1 + s.Boxes[at].Arity() {
		functor, args, isCompound := s.Decompose(Term(at)<<term.TagBits | term.TagBoxed)
		own := &extents[at]
		for i, arg := range args {
			if !isCompound || arg.Tag() != term.TagBoxed {
				continue
			}
			inner := extents[arg>>term.TagBits]
			if functor != term.Cons || i == 0 {
				inner.depth++
			}
			*own = extent{min(own.size+inner.size+1, limit+1), max(own.depth, inner.depth)}
		}
		found = found || own.size > limit || own.depth >= term.MaxDepth
	}
	if !found {
		return nil
	}
	return func(t Term) {
		switch {
		case t.Tag() != term.TagBoxed:
		case extents[t>>term.TagBits].size > limit:
			e.failTooLarge(maxResult)
		case extents[t>>term.TagBits].depth >= term.MaxDepth:
			panic(term.ErrTooDeep{})
		}
	}
}

// checkRows refuses rows that could not be written. Each starts with so many values.
func (e *Engine) checkRows(chunks [][]Term, width, values int) {
	if len(e.Symbols.Boxes) == 0 {
		return
	}
	var check func(Term)
	budget := len(e.Symbols.Boxes)/8 + 64 // a few small values are no reason to measure all
	for _, rows := range chunks {
		for at, t := range rows {
			if t.Tag() != term.TagBoxed || at%width >= values || e.isWalked(t, 0, &budget) {
				continue
			} else if check == nil {
				if check = e.unwritable(); check == nil {
					return
				}
			}
			check(t)
		}
	}
}

// isWalked reports whether a value is shallow, and has fewer compounds than a budget, from which it takes them.
func (e *Engine) isWalked(t Term, depth int, budget *int) bool {
	_, args, isCompound := e.Symbols.Decompose(t)
	if !isCompound {
		return true
	}
	*budget--
	return *budget >= 0 && depth < 1000 && !slices.ContainsFunc(args, func(arg Term) bool { return !e.isWalked(arg, depth+1, budget) })
}

// checkAnswers refuses answers that could not be written.
func (e *Engine) checkAnswers(answers []answer) {
	var values []Term
	for _, a := range answers {
		for _, c := range a.cells {
			if c.value.Tag() == term.TagBoxed {
				values = append(values, c.value)
			}
		}
	}
	e.checkRows([][]Term{values}, 1, 1)
}
