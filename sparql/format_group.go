package sparql

// group writes a pattern in braces.
func (w *queryWriter) group(pattern Pattern) {
	if filter, ok := pattern.(*Filter); ok {
		w.filteredGroup(filter.Input, filter.Cond)
	} else {
		w.filteredGroup(pattern, nil)
	}
}

// filteredGroup writes a group whose only FILTER of its own is cond, which may be nil.
func (w *queryWriter) filteredGroup(pattern Pattern, cond Expr) {
	w.write("{")
	w.depth++
	if isSubquery(pattern) && cond == nil {
		w.newLine()
		w.level(pattern, true, nil)
	} else {
		w.leading(pattern)
	}
	if cond != nil {
		w.newLine()
		w.write("FILTER")
		w.arguments([]Expr{cond})
	}
	w.depth--
	w.newLine()
	w.write("}")
}

func isSubquery(pattern Pattern) bool {
	switch pattern.(type) {
	case *Slice, *Distinct, *Reduced, *Project:
		return true
	}
	return false
}

// leading writes the start of a group, where OPTIONAL, MINUS and BIND need no
// braces, since they apply to all that comes before them.
func (w *queryWriter) leading(pattern Pattern) {
	switch p := pattern.(type) {
	case *Join:
		w.leading(p.Inputs[0])
		for _, input := range p.Inputs[1:] {
			w.element(input)
		}
	case *LeftJoin:
		w.leading(p.Left)
		w.newLine()
		w.write("OPTIONAL ")
		w.filteredGroup(p.Right, p.Cond)
	case *Minus:
		w.leading(p.Left)
		w.newLine()
		w.write("MINUS ")
		w.group(p.Right)
	case *Extend:
		w.leading(p.Input)
		w.newLine()
		w.write("BIND")
		w.assignment(p.Expr, p.Var)
	default:
		w.element(pattern)
	}
}

// element writes a pattern so that it is joined to what comes before it.
func (w *queryWriter) element(pattern Pattern) {
	if bgp, ok := pattern.(*BGP); ok {
		for _, triple := range bgp.Triples {
			w.newLine()
			w.triple(triple)
		}
		return
	}
	w.newLine()
	switch p := pattern.(type) {
	case *PathPattern:
		w.linked(p)
		w.write(" .")
	case *Union:
		for i, input := range p.Inputs {
			if i > 0 {
				w.write(" UNION ")
			}
			w.group(input)
		}
	case *Graph:
		w.write("GRAPH ")
		w.nodes(p.Name)
		w.write(" ")
		w.group(p.Input)
	case *Service:
		w.write("SERVICE ")
		if p.Silent {
			w.write("SILENT ")
		}
		w.nodes(p.Endpoint)
		w.write(" ")
		w.group(p.Input)
	case *Values:
		w.dataBlock(p)
	case *Group, *OrderBy:
		w.refuse("VALUES after grouping")
	default:
		w.group(pattern)
	}
}

func (w *queryWriter) triple(triple TriplePattern) {
	if triple.Predicate == rdfType {
		w.nodes(triple.Subject)
		w.write(" a ")
		w.nodes(triple.Object)
	} else {
		w.nodes(triple.Subject, triple.Predicate, triple.Object)
	}
	w.write(" .")
}

func (w *queryWriter) dataBlock(values *Values) {
	w.vars("VALUES (", values.Vars...)
	w.write(" ) {")
	for _, row := range values.Rows {
		w.write(" (")
		for _, term := range row {
			w.write(" ")
			w.term(term)
		}
		w.write(" )")
	}
	w.write(" }")
}
