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
	if p.Jobs == 1 || n == 1 {
		for task := range n {
			work(0, task)
		}
		return
	}
	var next atomic.Int64
	var workers sync.WaitGroup
	var once sync.Once
	rethrow := func() {}
	for worker := range min(p.Jobs, n) {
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
