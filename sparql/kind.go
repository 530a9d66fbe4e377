package sparql

// IsUpdate reports whether a text starts like an update. The rest of the text need not be valid.
func IsUpdate(text string, options Options) bool {
	update, _ := parse(text, options, "request", func(p *parser) bool { // a faulty prologue starts nothing
		p.prologue()
		return p.atOperation()
	})
	return update
}
