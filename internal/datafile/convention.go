package datafile

import (
	"errors"
	"fmt"
)

// A question is a point on which files differ, and on which one file must agree with itself.
type question uint8

const (
	dateOrder question = iota
	decimalMark
	textEncoding
	questions // their number
)

// An answer is one of the two that each question has.
type answer uint8

const (
	unsettled answer = iota
	firstAnswer
	secondAnswer

	dayFirst, monthFirst       = firstAnswer, secondAnswer
	decimalPoint, decimalComma = firstAnswer, secondAnswer
	westernText                = secondAnswer // the first is UTF-8
)

// A convention is the answer to a question for a whole file.
type convention struct {
	answer answer
	line   int64 // that showed it; 0 if a flag did
}

type conventions [questions]convention

// wording has what messages say of each question.
var wording = [questions]struct {
	answers     [2]string
	doubt, cure string
}{
	dateOrder: {
		[2]string{"has the day first", "has the month first"},
		"may have the day or the month first, and no other date settles it; pass --date-order dmy or --date-order mdy",
		"--date-order",
	},
	decimalMark: {
		[2]string{"has a decimal point", "has a decimal comma"},
		"may have decimals or thousands, and no other number settles it; pass --decimal point or --decimal comma",
		"--decimal",
	},
	textEncoding: {answers: [2]string{"is in UTF-8", "is in Windows-1252"}, cure: "--encoding"},
}

// evidence is what a chunk has on a question that was open when it was parsed.
type evidence struct {
	answer answer // of the first cell that fits only one
	at     int    // of that cell
	doubt  *fault // of the first cell that fits both
}

// ask returns the answer by which to read a cell that fits the first answer,
// the second, or both. While the question is open, the chunk's rows are
// provisional: it will be parsed again or refused.
func (p *parser) ask(q question, c cell, fitsFirst, fitsSecond bool) (answer, error) {
	own := firstAnswer
	if !fitsFirst {
		own = secondAnswer
	}
	either, settled, words := fitsFirst && fitsSecond, p.conventions[q], &wording[q]
	switch e := &p.evidence[q]; {
	case settled.answer == unsettled && either:
		if p.unsure = true; e.doubt == nil {
			e.doubt = cellFault(p.names[p.slot], c, errors.New(words.doubt))
		}
	case settled.answer == unsettled:
		if e.answer == unsettled {
			e.answer, e.at = own, c.at
		}
	case either:
		return settled.answer, nil
	case settled.answer == own:
	case settled.line == 0:
		return own, fmt.Errorf("%s, against %s", words.answers[own-1], words.cure)
	default:
		return own, fmt.Errorf("%s, but line %d %s; make the file agree with itself, or pass %s",
			words.answers[own-1], settled.line, words.answers[settled.answer-1], words.cure)
	}
	return own, nil
}

// forgetEvidence forgets what the cells from the offset start on have shown.
func (p *parser) forgetEvidence(start int) {
	for q := range p.evidence {
		e := &p.evidence[q]
		if e.at >= start {
			e.answer = unsettled
		}
		if e.doubt != nil && e.doubt.at >= start {
			e.doubt = nil
		}
	}
}

// settle answers the questions that the first chunk in the queue raises, and
// parses it again by the answers.
func (r *reader) settle(p *parser) error {
	for q := question(0); q < questions; q++ {
		e := p.evidence[q]
		if e.answer == unsettled && e.doubt == nil {
			continue
		}
		if r.conventions[q].answer == unsettled {
			if err := r.lookAhead(q); err != nil {
				return err
			}
		}
		if r.conventions[q].answer == unsettled {
			if len(p.bad) > 0 && p.bad[0].at < e.doubt.at && !r.options.SkipBadRows {
				return p.locate(r.file, p.bad[0])
			}
			return p.locate(r.file, e.doubt)
		}
		p.conventions = r.conventions
		p.parse()
		return r.settle(p)
	}
	return nil
}

// lookAhead reads on, holding the chunks, until one answers q or too many are held.
func (r *reader) lookAhead(q question) error {
	for i, held := 0, 0; held < maxHeld; i++ {
		p, err := r.parsed(i)
		if p == nil {
			return err
		}
		if e := p.evidence[q]; e.answer != unsettled {
			r.conventions[q] = convention{e.answer, p.lineOf(e.at)}
			return nil
		}
		if held += len(p.data) + 4*p.unpacked; p.evidence[q].doubt != nil {
			p.rows = nil // of no use, and larger than the text
			p.atoms.Release()
		}
	}
	return nil
}
