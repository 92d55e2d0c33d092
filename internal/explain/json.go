package explain

import (
	"encoding/json"
	"io"
)

// The form of an explanation in JSON. Steps refer to each other by their places in
// a flat list, since they share premises, and may lie deeper than a reader nests.
type (
	jsonQuery struct {
		Query     string       `json:"query"`
		Answers   int          `json:"answers"`
		Explained []jsonAnswer `json:"explained"`
	}
	jsonAnswer struct {
		Answer string     `json:"answer"`
		Roots  []int      `json:"roots"`
		Steps  []jsonStep `json:"steps"`
	}
	jsonStep struct {
		ID         int         `json:"id"`
		Kind       kind        `json:"kind"`
		Goal       string      `json:"goal"`
		Formula    string      `json:"formula"`
		Annotation string      `json:"annotation,omitempty"`
		Periods    []string    `json:"periods,omitempty"`
		Each       *jsonValue  `json:"each,omitempty"`
		Missing    []string    `json:"missing,omitempty"`
		File       string      `json:"file,omitempty"`
		Line       int         `json:"line,omitempty"`
		Source     string      `json:"source,omitempty"`
		Values     []jsonValue `json:"values,omitempty"`
		Note       string      `json:"note,omitempty"`
		Premises   []int       `json:"premises,omitempty"`
		RestsOn    *int        `json:"restsOn,omitempty"`
		Cut        bool        `json:"cut,omitempty"`
	}
	jsonValue struct {
		Name    string   `json:"name"`
		Value   string   `json:"value,omitempty"`
		Periods []string `json:"periods,omitempty"`
	}
)

// WriteJSON writes explanations as one array.
func WriteJSON(w io.Writer, all []*Explanation) error {
	queries := make([]jsonQuery, len(all))
	for i, e := range all {
		queries[i] = jsonQuery{Query: e.query, Answers: e.answers}
		for _, c := range e.cases {
			queries[i].Explained = append(queries[i].Explained, e.jsonAnswer(c))
		}
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(queries)
}

func (n notation) jsonAnswer(c explained) jsonAnswer {
	steps, places := c.steps(), map[*step]int{}
	for i, s := range steps {
		places[s] = i
	}
	placesOf := func(steps []*step) []int {
		all := make([]int, len(steps))
		for i, s := range steps {
			all[i] = places[s]
		}
		return all
	}
	answer := jsonAnswer{Answer: c.answer, Roots: placesOf(c.roots), Steps: make([]jsonStep, len(steps))}
	for i, s := range steps {
		j := jsonStep{
			ID: i, Kind: s.kind, Goal: n.claimText(s.claim, 0), Formula: s.formula, Annotation: s.annotation,
			Periods: n.jsonPeriods(s.periods), Missing: n.jsonPeriods(s.missing),
			File: s.source.file, Line: s.source.line, Source: s.source.text, Note: s.note,
			Premises: placesOf(c.premises(s)), Cut: !c.isOpen[s],
		}
		if s.each != nil {
			j.Each = &jsonValue{Name: s.each.name, Periods: n.jsonPeriods(s.each.each)}
		}
		for _, v := range s.values {
			j.Values = append(j.Values, jsonValue{v.name, v.text, n.jsonPeriods(v.each)})
		}
		if place, ok := places[s.restsOn]; ok {
			j.RestsOn = &place
		}
		answer.Steps[i] = j
	}
	return answer
}

func (n notation) jsonPeriods(points timeline) (texts []string) {
	for _, s := range points {
		texts = append(texts, n.spanText(s))
	}
	return texts
}
