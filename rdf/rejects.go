package rdf

import "strconv"

// skipping reports whether faulty statements go to OnBadLine.
func (d *document) skipping() bool { return d.options.OnBadLine != nil }

// reject leaves out a faulty statement, or ends the parse if that is not allowed.
func (d *document) reject(text string, fault *SyntaxError) {
	if !d.skipping() {
		panic(abandon{fault})
	}
	fault.Name = d.options.Name
	if err := d.options.OnBadLine(text, fault); err != nil {
		panic(abandon{err})
	}
}

// rejectQuad spells a quad with a faulty term as one line of N-Quads.
func (d *document) rejectQuad(q Quad, fault *SyntaxError) {
	for _, term := range [...]*Term{&q.Subject, &q.Predicate, &q.Object, &q.Graph} {
		if term.Kind == Blank {
			term.Value = writableLabel(term.Value)
		} else if !plainIRI(term.Lang) { // it must neither end the line nor pass for a graph's name
			term.Lang = strconv.Quote(term.Lang)
		}
	}
	d.reject(q.String(), fault)
}
