package datafile

import (
	"math/big"
	"strings"

	"github.com/taclp/taclpc/lattice"
)

// spellTime appends t as the options of the file have times.
func (s *style) spellTime(text []byte, t lattice.Time) []byte {
	if s.layout.Options.Epoch != "" && t.Finite() {
		return append(text, sinceEpoch(t, s.line.Scale, s.layout.Options.Epoch)...)
	}
	start, order := len(text), s.conventions[dateOrder].answer
	text = s.line.AppendTime(text, t)
	if iso := text[start:]; order != unsettled && s.line.Scale.IsCalendar() && countDigits(iso) == len("2024") {
		year, first, second := string(iso[:4]), string(iso[8:10]), string(iso[5:7])
		if order == monthFirst {
			first, second = second, first
		}
		if copy(iso, first+"/"+second+"/"+year); s.line.Scale == lattice.DateTime {
			iso[len("2024-03-01")] = ' '
		}
	}
	return text
}

// spellPeriod appends a period as PostgreSQL writes ranges: an infinite end is left out.
func (s *style) spellPeriod(text []byte, span lattice.Span) []byte {
	scale, left, right := s.line.Scale, byte('['), byte(']')
	if scale.IsOpen(span.Lo) || !span.Lo.Finite() {
		left = '('
	}
	if scale.IsOpen(span.Hi) || !span.Hi.Finite() {
		right = ')'
	}
	if text = append(text, left); span.Lo.Finite() {
		text = s.spellTime(text, scale.Floor(span.Lo))
	}
	if text = append(text, ','); span.Hi.Finite() {
		text = s.spellTime(text, scale.Ceil(span.Hi))
	}
	return append(text, right)
}

// perSecond has the units in which times may be counted from 1970.
var perSecond = map[string]int64{"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}

// sinceEpoch returns a time of a calendar line as a decimal number of units from 1970.
func sinceEpoch(t lattice.Time, scale lattice.Scale, unit string) string {
	n := big.NewRat(int64(t), int64(scale.Unit()))
	if scale == lattice.Date {
		n.SetInt64(int64(t) * secondsInDay)
	}
	return strings.TrimSuffix(strings.TrimRight(n.Mul(n, big.NewRat(perSecond[unit], 1)).FloatString(6), "0"), ".")
}
