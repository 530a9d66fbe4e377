package sqlview

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

// The limits keep a store usable however many predicates it has. Every connection to SQLite reads all definitions, and
// a transaction of PostgreSQL can lock only some thousands of views.
const (
	MaxClasses    = 500
	MaxProperties = 1000
	// MaxColumns bounds the columns for properties in one class's view, and MaxAllColumns those in all of them.
	MaxColumns    = 200
	MaxAllColumns = 5000

	// maxViewName leaves room for the longest prefix, so that a view keeps its name in a store of any name.
	maxViewName = dialect.MaxIdentifier - 28
)

func topicsOf(views *schema.SQLViews) (topics []topic) {
	if views == nil {
		return nil
	}
	for i := range views.Classes {
		topics = append(topics, topic{views.Classes[i].IRI, true})
	}
	for i := range views.Properties {
		topics = append(topics, topic{iri: views.Properties[i].IRI})
	}
	return topics
}

// extension adds to a copy of the views what a survey has found.
type extension struct {
	schema.SQLViews
	p *physical.Schema
	// places has, for each finding, the index of its view in Classes or Properties, or -1.
	places []int
	// columns counts those of all classes.
	columns int
}

func (s *Survey) extend(p *physical.Schema, taken func() (physical.Names, error)) (*schema.SQLViews, error) {
	old := p.Definitions.SQLViews
	e := &extension{SQLViews: *old, p: p, places: slices.Repeat([]int{-1}, len(s.findings))}
	e.Classes, e.Properties = slices.Clone(old.Classes), slices.Clone(old.Properties)
	e.MoreClasses, e.MoreProperties = e.MoreClasses || s.missed[true], e.MoreProperties || s.missed[false]
	for i, t := range topicsOf(old) {
		if number, found := s.numbers[t]; found && t.class {
			e.places[number] = i
		} else if found {
			e.places[number] = i - len(old.Classes)
		}
	}
	if err := e.addViews(s.findings, taken); err != nil {
		return nil, err
	}
	var widened bool
	for number, f := range s.findings {
		if at := e.places[number]; at >= 0 && !f.class {
			before := e.Properties[at].Types
			e.Properties[at].Types = typesFor(before, &f)
			widened = widened || len(e.Properties[at].Types) > len(before)
		}
	}
	used, err := s.propertiesByClass(e.places)
	if err != nil {
		return nil, err
	}
	e.addColumns(used, widened)
	if size(&e.SQLViews) == size(old) && e.MoreClasses == old.MoreClasses && e.MoreProperties == old.MoreProperties {
		return nil, nil
	}
	return &e.SQLViews, nil
}

// addViews gives views to the topics that lack them. The most frequent come first, and so get the plainest names.
func (e *extension) addViews(findings []finding, taken func() (physical.Names, error)) error {
	var lacking []int
	for number, f := range findings {
		if e.places[number] < 0 && f.quads > 0 {
			lacking = append(lacking, number)
		}
	}
	slices.SortFunc(lacking, func(a, b int) int {
		return cmp.Or(cmp.Compare(findings[b].quads, findings[a].quads), cmp.Compare(findings[a].iri, findings[b].iri))
	})
	var names map[string]bool
	for _, number := range lacking {
		f := &findings[number]
		if f.class && len(e.Classes) >= MaxClasses {
			e.MoreClasses = true
			continue
		} else if !f.class && len(e.Properties) >= MaxProperties {
			e.MoreProperties = true
			continue
		}
		if names == nil {
			inDatabase, err := taken()
			if err != nil {
				return err
			}
			names = map[string]bool{}
			for _, name := range slices.AppendSeq(Names(e.p), maps.Keys(inDatabase)) {
				names[strings.TrimPrefix(name, Prefix(e.p))] = true
			}
		}
		if f.class {
			e.places[number] = len(e.Classes)
			name := e.claim(names, "class_", f.iri, "", maxViewName)
			e.Classes = append(e.Classes, schema.ClassView{IRI: f.iri, Name: name})
		} else {
			e.places[number] = len(e.Properties)
			name := e.claim(names, "prop_", f.iri, "", maxViewName)
			e.Properties = append(e.Properties, schema.PropertyView{IRI: f.iri, Name: name})
		}
	}
	return nil
}

// claim returns a free name for an IRI, between two fixed parts. It tries the IRI's local name, then that name after
// the prefix of its namespace, and then numbers.
func (e *extension) claim(taken map[string]bool, before, iri, after string, bytes int) string {
	local := physical.LocalName(rdf.NewIRI(iri))
	spell := func(text, number string) string {
		room := bytes - len(before) - len(number) - len(after)
		return before + physical.SnakeName(e.p.Dialect, text, room) + number + after
	}
	name := spell(local, "")
	if taken[name] {
		name = spell(e.prefixOf(iri)+" "+local, "")
	}
	for n := 2; taken[name]; n++ {
		name = spell(local, "_"+strconv.Itoa(n))
	}
	taken[name] = true
	return name
}

// prefixOf returns the prefix that the loaded files gave to an IRI's namespace, or "".
func (e *extension) prefixOf(iri string) (found string) {
	namespace := iri[:strings.LastIndexAny(iri, "/#:")+1]
	for prefix, expansion := range e.p.Prefixes {
		if expansion == namespace && prefix != "" && (found == "" || prefix < found) {
			found = prefix
		}
	}
	return found
}

// typesFor adds to a predicate's types so that each value that was found has a column. The first type is the narrowest
// that shows all values of the most frequent family: numbers, booleans, times or text. A later value gets a wider type
// of that family if there is one, and otherwise text.
func typesFor(types []schema.ValueType, f *finding) []schema.ValueType {
	related := func(a, b valueType) bool {
		return a.classes.Meets(b.classes) && (a.sql == dialect.Text) == (b.sql == dialect.Text)
	}
	if len(types) == 0 {
		first, most := textType, int64(0)
		for i, t := range slices.Backward(valueTypes[:]) {
			var count int64
			for j, other := range valueTypes {
				if related(t, other) {
					count += f.types[j]
				}
			}
			if f.types[i] > 0 && count > most {
				first, most = i, count
			}
		}
		types = []schema.ValueType{valueTypes[first].name}
	}
	for i, t := range slices.Backward(valueTypes[:]) {
		if f.types[i] == 0 {
			continue
		} else if !related(t, typeNamed(types[0])) {
			t = valueTypes[textType]
		}
		if !slices.ContainsFunc(types, func(name schema.ValueType) bool {
			return related(t, typeNamed(name)) && t.classes.Within(typeNamed(name).classes)
		}) {
			types = append(slices.Clip(types), t.name)
		}
	}
	return types
}

// propertiesByClass returns, for the index of each class's view, the indexes of the views of its members' predicates.
// The index -1 stands for predicates without a view.
func (s *Survey) propertiesByClass(places []int) (map[int]map[int]bool, error) {
	used := map[int]map[int]bool{}
	var subject spool.Digest
	var classes, properties []int
	flush := func() {
		for _, class := range classes {
			if used[class] == nil {
				used[class] = map[int]bool{}
			}
			for _, property := range properties {
				used[class][property] = true
			}
		}
		classes, properties = classes[:0], properties[:0]
	}
	var previous uint64
	err := s.marks.Each(func(mark spool.Mark) error {
		if mark.Digest != subject {
			flush()
		} else if mark.Value == previous {
			return nil
		}
		subject, previous = mark.Digest, mark.Value
		switch number := int(mark.Value) + missedPredicate; {
		case number == missedPredicate:
			properties = append(properties, -1)
		case !s.findings[number].class:
			properties = append(properties, places[number])
		case places[number] >= 0:
			classes = append(classes, places[number])
		}
		return nil
	})
	flush()
	return used, err
}

// addColumns gives each class a column for each type of each property that it has, or that is listed as used by it.
// Unless some property has got a wider type, it need look only at the classes in that list.
func (e *extension) addColumns(used map[int]map[int]bool, widened bool) {
	for i := range e.Classes {
		e.columns += len(e.Classes[i].Columns)
	}
	for i := range e.Classes {
		if widened || used[i] != nil {
			e.addColumnsTo(&e.Classes[i], used[i])
		}
	}
}

func (e *extension) addColumnsTo(class *schema.ClassView, used map[int]bool) {
	names := map[string]bool{"subject": true, "incomplete": true}
	// counts has the number of columns of each property, which are for its first types.
	counts := map[int]int{}
	for property := range used {
		counts[property] = 0
	}
	for _, column := range class.Columns {
		names[column.Name] = true
		counts[column.Property]++
	}
	for _, property := range slices.Sorted(maps.Keys(counts)) {
		if property < 0 {
			class.MoreColumns = true
			continue
		}
		view := &e.Properties[property]
		for i := counts[property]; i < len(view.Types); i++ {
			if len(class.Columns) >= MaxColumns || e.columns >= MaxAllColumns {
				class.MoreColumns = true
				return
			}
			column, suffix := schema.ClassColumn{Property: property, Type: view.Types[i]}, ""
			if i > 0 {
				suffix = "_" + string(column.Type)
			}
			column.Name = e.claim(names, "", view.IRI, suffix, dialect.MaxIdentifier)
			class.Columns = append(slices.Clip(class.Columns), column)
			e.columns++
		}
	}
}
