package runtime

import (
	"context"
	"fmt"
	"math"
	"os"
	goruntime "runtime"
	"runtime/metrics"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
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
		message = fmt.Sprintf("stopped while %s was growing: %s. If it has no end, ask about a bounded period, "+
			"or bound the time line with --horizon", e.program.Sites[e.active].Names[0], reason)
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
	e.poll()
	if e.steps += int64(n); e.steps > defaultSteps && e.options.MaxMemory == 0 {
		if _, isTimed := e.ctx.Deadline(); !isTimed {
			e.stop("it has taken %d steps (--timeout lifts this limit)", int64(defaultSteps))
		}
	}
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
	}
	// Going on with a heap that is nearly all live would be all collection and no work.
	if goruntime.GC(); heapInUse()+wanted > limit-limit/8 {
		e.stop("it needs more than the memory limit of %d MiB (--max-memory)", limit>>20)
	}
}

func heapInUse() int64 { return heapMetric("/memory/classes/heap/objects:bytes") }

func heapMetric(name string) int64 {
	sample := [...]metrics.Sample{{Name: name}}
	metrics.Read(sample[:])
	return int64(sample[0].Value.Uint64())
}

// DefaultMemory returns half of the memory of the machine or the container, or a third of what ulimit leaves.
func DefaultMemory() int64 {
	// Address space is taken by far more than the heap, and each new thread may take more.
	mapped, _ := systemFigure("/proc/self/status", "VmSize:")
	unusable := max(mapped<<10-heapMetric("/memory/classes/total:bytes"), 0) + 192<<20
	least := int64(math.MaxInt64)
	for _, source := range [...]struct {
		path, label string
		unit, spare int64
	}{
		{"/proc/meminfo", "MemTotal:", 1024, 0},
		{"/proc/self/limits", "Max address space", 1, unusable},
		{"/proc/self/limits", "Max data size", 1, 192 << 20},
		{"/sys/fs/cgroup/memory.max", "", 1, 0},
		{"/sys/fs/cgroup/memory/memory.limit_in_bytes", "", 1, 0},
	} {
		if n, ok := systemFigure(source.path, source.label); ok && source.spare == 0 {
			least = min(least, n*source.unit/2)
		} else if ok { // memory that the heap has given back still counts there
			least = min(least, max((n-source.spare)/3, 16<<20))
		}
	}
	if least == math.MaxInt64 {
		return 4 << 30
	}
	return least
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

// parallel calls work for each task below n, on as many cores as are allowed.
// If tasks panic, it passes on the panic of one of them.
func (e *Engine) parallel(n int, work func(worker, task int)) {
	if e.jobs == 1 || n == 1 {
		for task := range n {
			work(0, task)
		}
		return
	}
	var next atomic.Int64
	var workers sync.WaitGroup
	var once sync.Once
	rethrow := func() {}
	for worker := range min(e.jobs, n) {
		workers.Go(func() {
			defer func() {
				if thrown := recover(); thrown != nil {
					next.Store(int64(n))
					once.Do(func() { rethrow = func() { panic(thrown) } })
				}
			}()
			for task := next.Add(1) - 1; task < int64(n); task = next.Add(1) - 1 {
				work(worker, int(task))
			}
		})
	}
	workers.Wait()
	rethrow()
}
