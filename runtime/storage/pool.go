package storage

import (
	"sync"
	"sync/atomic"
)

// A Pool is the cores and the memory with which rows are arranged.
type Pool struct {
	Jobs    int                              // the number of cores
	Reserve func(words int)                  // comes before a large allocation
	Stop    func(format string, args ...any) // ends the run at a limit
	Wait    func(done <-chan struct{})       // waits for another goroutine, unless the run is ended first
}

// Parallel calls work for each task below n, on as many cores as are allowed.
// If tasks panic, it passes on the panic of one of them.
func (p *Pool) Parallel(n int, work func(worker, task int)) {
	if p.Jobs == 1 || n <= 1 {
		for task := range n {
			work(0, task)
		}
		return
	}
	var next atomic.Int64
	var workers sync.WaitGroup
	var once sync.Once
	rethrow := func() {}
	run := func(worker int) {
		defer workers.Done()
		defer func() {
			if thrown := recover(); thrown != nil {
				next.Store(int64(n))
				once.Do(func() { rethrow = func() { panic(thrown) } })
			}
		}()
		for task := next.Add(1) - 1; task < int64(n); task = next.Add(1) - 1 {
			work(worker, int(task))
		}
	}
	workers.Add(min(p.Jobs, n))
	for worker := 1; worker < min(p.Jobs, n); worker++ {
		go run(worker)
	}
	run(0)
	workers.Wait()
	rethrow()
}

// inRuns calls work for runs of at most ChunkRows numbers, which make up those below n.
func (p *Pool) inRuns(n int, work func(from, to int)) {
	p.Parallel((n+ChunkRows-1)/ChunkRows, func(_, i int) { work(i*ChunkRows, min((i+1)*ChunkRows, n)) })
}
