package physical

import (
	"crypto/rand"
	"fmt"
	"maps"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// maxStoredPrefixes bounds the prefixes that a store keeps. They are a
// convenience, so further ones are ignored.
const maxStoredPrefixes = 10_000

// Draft is a physical schema that a writer is changing. It is copy-on-write, so published versions are not
// affected.
type Draft struct {
	*Schema
	base         *Schema
	prefix       string
	ownDirectory bool
	// changed has the function that gives each changed part's content.
	changed map[string]func() any
	// restartedAt is set by RestartGrowth.
	restartedAt map[statsKey]int64
}

// NewDraft returns the physical schema of a new store, which has only the
// tables that every store has.
func NewDraft(l *schema.Logical, d dialect.Dialect, store string, names Names) *Draft {
	p := emptySchema(l, d)
	p.Instance, p.Sharding = rand.Text(), dialect.ShardingOf(d)
	draft := p.Edit(store)
	names.claim(LayoutTable(store))
	draft.TermsTable = names.claim(draft.prefix + "_terms")
	draft.GraphsTable = names.claim(draft.prefix + "_graphs")
	draft.TriplesView = names.claim(draft.prefix + "_triples")
	draft.begin(names)
	return draft
}

// begin records the logical schema, and adds the remainder.
func (d *Draft) begin(names Names) {
	remainder := &Table{
		Number: remainderNumber, Relation: NoRelation, Name: names.claim(d.prefix + "_remainder"),
		Columns: []Column{
			{Name: "s", Position: schema.Sub}, {Name: "p", Position: schema.Pre}, {Name: "o", Position: schema.Obj},
		},
	}
	remainder.layOutColumns(d.Dialect)
	remainder.planIndexes(d.Dialect, nil, names)
	d.SetTable(remainder)
	d.changed[logicalPart] = func() any { return string(d.Logical.YAML()) }
}

func emptySchema(l *schema.Logical, d dialect.Dialect) *Schema {
	return &Schema{
		Logical: l, Dialect: d, patterns: newPatternIndex(l), directory: newTableDirectory(),
		stats: map[statsKey]*Stats{},
	}
}

// Edit returns a draft of the next version of the named store.
func (p *Schema) Edit(store string) *Draft {
	d := &Draft{Schema: p.clone(), base: p, prefix: NamePrefix(store), changed: map[string]func() any{}}
	d.Rename = nil // A writer has found the store under the catalog's name, so any rename is over.
	return d
}

// Publish returns the draft's current state as an immutable schema with the given version.
func (d *Draft) Publish(version int64) *Schema {
	d.ownDirectory = false
	p := d.clone()
	p.Version = version
	return p
}

// AddPrefixes records those prefixes that are not yet defined.
func (d *Draft) AddPrefixes(prefixes map[string]string) {
	merged := map[string]string{}
	maps.Copy(merged, d.Prefixes)
	for name, iri := range prefixes {
		if _, known := merged[name]; !known && len(merged) < maxStoredPrefixes {
			merged[strings.Clone(name)] = strings.Clone(iri)
		}
	}
	if len(merged) > len(d.Prefixes) {
		d.Prefixes = merged
		d.changed[prefixesPart] = func() any { return d.Prefixes }
	}
}

// SetPrefixes gives some prefixes their namespaces, and removes those whose namespace is empty.
func (d *Draft) SetPrefixes(changes map[string]string) error {
	merged := map[string]string{}
	maps.Copy(merged, d.Prefixes)
	maps.Copy(merged, changes)
	maps.DeleteFunc(merged, func(_, namespace string) bool { return namespace == "" })
	if len(merged) > maxStoredPrefixes {
		return fmt.Errorf("%w: a store keeps at most %d prefixes", fault.ErrLimit, maxStoredPrefixes)
	}
	d.Prefixes = merged
	d.changed[prefixesPart] = func() any { return d.Prefixes }
	return nil
}

// SetDefinitions replaces the definitions. The caller must not change them afterwards.
func (d *Draft) SetDefinitions(definitions schema.Definitions) {
	d.Definitions = definitions
	d.changed[definitionsPart] = func() any { return d.Definitions }
}

// PlanTable returns an incomplete table for a relation. For an AutoCluster relation, predicates lists the
// columns. The caller must fill in the dictionary ids, replace each Datatype that is TypeAuto, and pass the
// table to AddTable.
func (d *Draft) PlanTable(key TableKey, predicates []string) *Table {
	r := &d.Logical.Relations[key.Relation]
	t := &Table{Relation: key.Relation, Name: r.Name, Clustered: r.AutoCluster || r.Clustered()}
	for position := schema.Sub; position <= schema.Obj; position++ {
		if term := key.Terms[position]; r.NamedBy(position) {
			t.Fixed[position] = rdf.Term{
				Kind: term.Kind, Value: strings.Clone(term.Value),
				Datatype: strings.Clone(term.Datatype), Lang: strings.Clone(term.Lang),
			}
			t.Name = strings.Replace(t.Name, position.Placeholder(), LocalName(term), 1)
		} else if _, stored := r.AttributeAt(position); !stored && !t.Clustered {
			t.Fixed[position], _ = r.ConstantAt(position)
		}
	}
	for _, a := range r.Attributes {
		column := Column{Name: a.Name, Position: a.Position, Predicate: a.Predicate}
		if a.Type != schema.TypeTerm {
			column.Datatype = a.Type
		}
		if !r.AutoCluster || a.Position != schema.Obj {
			t.Columns = append(t.Columns, column)
			continue
		}
		for _, predicate := range predicates {
			column.Name, column.Predicate = LocalName(rdf.NewIRI(predicate)), strings.Clone(predicate)
			t.Columns = append(t.Columns, column)
		}
		t.Name += "_" + LocalName(rdf.NewIRI(predicates[0]))
	}
	return t
}

// AddTable completes a table from PlanTable and adds it. None of its quads may
// be left in the remainder.
func (d *Draft) AddTable(t *Table, names Names) *Table {
	t.Number, t.Name = len(d.Tables), names.claim(d.prefix+nameFor(d.Dialect, t.Name))
	t.layOutColumns(d.Dialect)
	t.planIndexes(d.Dialect, d.Logical.Relations[t.Relation].Indexes, names)
	if !d.ownDirectory {
		d.directory, d.ownDirectory = d.directory.clone(), true
	}
	d.appendTable(t)
	d.SetTable(t)
	d.trackMisfits(t)
	return t
}

// SetTable replaces a table by t, which must be a modified Clone of it.
func (d *Draft) SetTable(t *Table) {
	if t.IsRemainder() {
		d.Remainder = t
	} else {
		d.Tables[t.Number] = t
	}
	d.changed[tablePartName(t.Number)] = func() any { return t }
}

// fitRow makes each column whose type is still undecided hold dictionary ids. Unless limit is 0, it does the same to
// the last columns until a row takes no more than limit bytes.
func (t *Table) fitRow(limit int) {
	size := 0
	for i := range t.Columns {
		if t.Columns[i].Datatype == schema.TypeAuto {
			t.Columns[i].Datatype = ""
		}
		size += t.Columns[i].maxBytes()
	}
	for i := len(t.Columns) - 1; limit > 0 && size > limit; i-- {
		c := &t.Columns[i]
		size -= c.maxBytes()
		c.Datatype, c.Prose = "", false
		size += c.maxBytes()
	}
}

// layOutColumns gives the columns their SQL names and types. Attributes choose
// their names first, so that they keep them.
func (t *Table) layOutColumns(d dialect.Dialect) {
	// PostgreSQL has these columns in every table.
	names := Names{"tableoid": true, "xmin": true, "xmax": true, "cmin": true, "cmax": true, "ctid": true}
	for i := range t.Columns {
		t.Columns[i].Name = names.claim(nameFor(d, t.Columns[i].Name))
	}
	t.fitRow(d.Limits().RowBytes)
	offset := 0
	if t.IsRemainder() {
		offset++
	}
	for i := range t.Columns {
		c := &t.Columns[i]
		c.setType(d)
		c.Offset = offset
		offset++
		switch c.Datatype {
		case "", rdf.XSDString, rdf.XSDAnyURI:
			continue
		case rdf.RDFLangString:
			c.Companion = names.claim(c.Name + "_lang")
		default:
			c.Companion, c.Spelling = names.claim(c.Name+"_lex"), d.Limits().KeyText
		}
		offset++
	}
	t.GraphColumn = names.claim("g")
}

// Base returns the version that the draft started from.
func (d *Draft) Base() *Schema { return d.base }
