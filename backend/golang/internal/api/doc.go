// Package api is the part of a generated package's API that is the same for
// every program. Nothing imports it: its files are copied, with their exported
// names, beside the methods that are generated for each predicate.
//
// This file stays behind, and of the files for time only that for the program's
// line goes. The tags dense and calendar let Go's tools see the other two.
package api

import (
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// These stand in for what is generated.
const scale = lattice.Discrete

var program runtime.Program

var verify = verifyChecks

func changeOf(_ int, _ *rowReader, edge Edge) Change { return edge }

// These are what generated methods call.
var _ = []any{
	(*Stream).push, (*Program).present, (*Program).change, (*Tx).change, (*Snapshot).query, (*Snapshot).holds, (*Snapshot).proves,
	answers[struct{}], answersWhere[struct{}], answersTo[struct{}], filterBy[int], (*rowWriter).pointValue,
	withParameter, (*Snapshot).check,
	(*rowWriter).atom, (*rowWriter).integer, (*rowWriter).number, (*rowWriter).time, (*rowWriter).value, (*rowWriter).period, (*rowWriter).point,
	(*rowReader).atom, (*rowReader).integer, (*rowReader).number, (*rowReader).time, (*rowReader).value, (*rowReader).period,
}
