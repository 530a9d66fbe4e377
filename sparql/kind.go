package sparql

// IsUpdate reports whether a text, sound or not, starts as an update does.
func IsUpdate(text string, options Options) bool {
	update, _ := parse(text, options, "request", func(p *parser) bool { // a faulty prologue starts nothing
		p.prologue()
		return p.atOperation()
	})
	return update
}
