package plot

// This file has the shapes of the SVG's marks, and the legend that explains them.

// The entries of the legend.
const (
	asPeriod   = "throughout"
	asPoint    = "at a point"
	asWindow   = "at some time in"
	asOpen     = "open end"
	asInfinite = "without end"
	asCut      = "ends out of view"
	asCrowd    = "several"
)

// The measures of a shape, in pixels.
const (
	halfBar     = 6
	arrow       = 9
	leastRinged = 14 // the ring of an open end would hide a narrower bar
)

// shape draws m round the height y, on a ruler that starts at origin.
func (d *drawing) shape(m mark, window bool, origin, y px) {
	left, right := origin+px(m.left), origin+px(m.right)
	if m.isPoint() {
		d.used[asPoint] = true
		d.printf(`<circle cx="%v" cy="%v" r="4.5"/>`, (left+right)/2, y)
		return
	}
	// A hair is left free on each side, so that the least gap shows.
	x0, x1 := left+0.5, right-0.5
	if m.start >= cut {
		x0 = left - gutter + arrow
	}
	if m.end >= cut {
		x1 = right + gutter - arrow
	}
	entry, least, opacity, outline := asPeriod, px(grain), 1.0, ""
	if window {
		entry, least, opacity, outline = asWindow, halfBar, 0.13, ` stroke="currentColor" stroke-width="1.3" stroke-dasharray="4 2.5"`
	}
	if d.used[entry] = true; m.count > 1 {
		d.used[asCrowd], least, opacity = true, halfBar, 0.55
	}
	if x1-x0 < least {
		x0, x1 = (x0+x1-least)/2, (x0+x1+least)/2
	}
	d.printf(`<rect x="%v" y="%v" width="%v" height="%d" rx="2" fill-opacity="%v"%s/>`, x0, y-halfBar, x1-x0, 2*halfBar, opacity, outline)
	if m.start != open || x1-x0 >= leastRinged {
		d.ending(m.start, x0, y, -1)
	}
	if m.end != open || x1-x0 >= leastRinged {
		d.ending(m.end, x1, y, 1)
	}
}

// ending draws an end at x, on the side that outwards gives: -1 or 1.
func (d *drawing) ending(e ending, x, y, outwards px) {
	switch e {
	case closed:
	case open:
		d.used[asOpen] = true
		d.printf(`<circle class="paper" cx="%v" cy="%v" r="4.5" fill="#fff" stroke="currentColor" stroke-width="1.6"/>`, x+outwards/2, y)
	case cut:
		d.used[asCut] = true
		d.printf(`<path d="M%v %vv%dM%v %[2]vv%[3]d" stroke="currentColor" stroke-width="2" opacity="0.55"/>`,
			x+3*outwards, y-halfBar, 2*halfBar, x+7*outwards)
	case infinite:
		d.used[asInfinite] = true
		d.printf(`<path d="M%v %vv%dL%v %vz"/>`, x-2*outwards, y-arrow, 2*arrow, x+arrow*outwards, y)
	}
}

// legend explains the shapes that were drawn.
func (d *drawing) legend(y px) {
	const width = 22
	sample := mark{count: 1, right: width}
	sample.span.Hi = 1
	x := px(margin)
	for _, entry := range [...]string{asPeriod, asPoint, asWindow, asOpen, asInfinite, asCut, asCrowd} {
		if !d.used[entry] {
			continue
		}
		m := sample
		switch entry {
		case asPoint:
			m.span.Hi, m.right = 0, 10
		case asOpen:
			m.end, m.right = open, width-5
		case asInfinite:
			m.end, m.right = infinite, width-gutter
		case asCut:
			m.end, m.right = cut, width-gutter
		case asCrowd:
			m.count = 2
		}
		d.printf(`<g %s color="#59636e">`, faintText)
		d.shape(m, entry == asWindow, x, y)
		d.printf("</g>\n")
		if x += width + 6; entry == asPoint {
			x -= width - px(m.right)
		}
		d.text(x, y+4, faintText+` font-size="10"`, entry)
		x += px(len(entry))*charWidth*10/12 + 14
	}
}
