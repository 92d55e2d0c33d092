package api

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/taclp/taclpc/runtime"
)

// A Tx is the changes of one call of Update. It has the Add and Remove methods
// of the program, and is of no use once that call has returned.
type Tx struct {
	program *Program

	mu      sync.Mutex
	changes *runtime.Transaction
}

// Update calls change, and then makes all the changes of its transaction at once.
// It makes none if change returns an error or panics, if ctx ends first, or if they break a never directive.
//
// Other changes wait until it returns, so change must make its own through the
// transaction. What it reads from the program stays true meanwhile.
func (p *Program) Update(ctx context.Context, change func(*Tx) error) error {
	if err := p.open(ctx); err != nil {
		return err
	} else if change == nil {
		return errors.New("the function is nil")
	}
	var refusal error
	err := p.store.Update(ctx, func(changes *runtime.Transaction) error {
		tx := &Tx{program: p, changes: changes}
		defer func() {
			tx.mu.Lock()
			defer tx.mu.Unlock()
			tx.changes = nil
		}()
		refusal = change(tx)
		return refusal
	})
	if refusal != nil || err == nil {
		return refusal
	}
	return explained(ctx, err)
}

// Snapshot returns the facts of the program with the changes so far.
func (tx *Tx) Snapshot(ctx context.Context) (s *Snapshot, err error) {
	err = tx.use(ctx, func() error {
		s = &Snapshot{tx.program, tx.changes.State()}
		return nil
	})
	return s, err
}

func (tx *Tx) use(ctx context.Context, work func() error) (err error) {
	if tx == nil {
		return errors.New("the transaction is nil")
	} else if err := tx.program.open(ctx); err != nil {
		return err
	}
	tx.mu.Lock()
	defer tx.mu.Unlock()
	if tx.changes == nil {
		return errors.New("the transaction has ended")
	}
	defer explainFault(ctx, &err)
	return work()
}

// An edit adds a fact to a table, or takes one back.
type edit bool

const addFact, removeFact edit = false, true

func (tx *Tx) change(ctx context.Context, how edit, table int, write func(*rowWriter)) error {
	return tx.use(ctx, func() error { return tx.program.record(tx.changes, how, table, write) })
}

func (p *Program) change(ctx context.Context, how edit, table int, write func(*rowWriter)) (err error) {
	if err := p.open(ctx); err != nil {
		return err
	}
	defer explainFault(ctx, &err)
	return p.store.Update(ctx, func(changes *runtime.Transaction) error { return p.record(changes, how, table, write) })
}

func (p *Program) record(changes *runtime.Transaction, how edit, table int, write func(*rowWriter)) error {
	w, t, verb, record := p.settings.writeRow(changes.Symbols, write), &program.Tables[table], "add", changes.Add
	defer rowWriters.Put(w)
	if how == removeFact {
		verb, record = "remove", changes.Remove
	}
	if w.err != nil {
		return fmt.Errorf("cannot %s a fact of %s: %w", verb, t.Name, w.err)
	} else if w.isEmpty {
		return nil
	}
	return record(table, w.tuple(t))
}
