package datamap

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// maxExamples bounds the cases that a fault describes.
const maxExamples = 10

// Fault is one kind of damage in one table.
type Fault struct {
	Table, Problem string
	// Count is the number of cases, and Examples describes the first few.
	Count    int64
	Examples []string
}

// checker compares a snapshot's tables with each other and with its physical
// schema. What concerns one row is checked as it passes. For the rest, each row
// leaves a mark under its digest, and the marks are sorted.
type checker struct {
	*Snapshot
	faults []*Fault
	byKind map[[2]string]*Fault
	// unreadable has the tables that are missing, or lack a column.
	unreadable map[string]bool
	routers    map[rdf.Term]*schema.Router
	places     []schema.Place
	census     *schema.Census
	marks      spool.Sorter
	// sought, in a second pass, has the faults that wait to name a digest's row.
	sought map[spool.Digest][]*Fault
}

func newChecker(s *Snapshot) *checker {
	return &checker{
		Snapshot: s, byKind: map[[2]string]*Fault{}, unreadable: map[string]bool{},
		routers: map[rdf.Term]*schema.Router{}, census: s.physical.NewCensus(),
	}
}

// Check verifies that the tables, the dictionary and the physical schema agree.
// It ignores tables that the schema does not name.
func (s *Snapshot) Check(ctx context.Context) (faults []Fault, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the store's layout table is too damaged to check the rest: %v", cause)
		}
	}()
	c := newChecker(s)
	defer c.marks.Close()
	if err := c.checkDefinitions(ctx); err != nil {
		return nil, err
	}
	// Without the tables that all others refer to, every row would be a fault.
	if p := s.physical; !c.unreadable[p.TermsTable] && !c.unreadable[p.GraphsTable] && !c.unreadable[p.LoadsTable] {
		if err := c.checkContents(ctx); err != nil {
			return nil, err
		}
	}
	for _, fault := range c.faults {
		faults = append(faults, *fault)
	}
	return faults, nil
}

func (c *checker) count(table, problem string) *Fault {
	fault := c.byKind[[2]string{table, problem}]
	if fault == nil {
		fault = &Fault{Table: table, Problem: problem}
		c.byKind[[2]string{table, problem}], c.faults = fault, append(c.faults, fault)
	}
	fault.Count++
	return fault
}

func (c *checker) report(table, problem, format string, args ...any) {
	if fault := c.count(table, problem); fault.Count <= maxExamples {
		fault.Examples = append(fault.Examples, fmt.Sprintf(format, args...))
	}
}

func (c *checker) compareCount(table, what string, recorded, found int64) {
	if recorded != found {
		c.report(table, "a count is wrong", "%s: %d recorded, %d found", what, recorded, found)
	}
}

// shown is some terms in a message.
type shown []rdf.Term

func (terms shown) String() string {
	const maxLength = 200
	var texts []string
	for _, term := range terms {
		if len(term.Value) > maxLength {
			term.Value = strings.ToValidUTF8(term.Value[:maxLength], "") + "..."
		}
		if !term.IsZero() {
			texts = append(texts, term.String())
		}
	}
	return strings.Join(texts, " ")
}

// definedTable is a table with its indexes.
type definedTable struct {
	dialect.Table
	indexes []dialect.Index
}

// definedTables returns all tables of a store, the layout's aside.
func definedTables(p *schema.Physical) []definedTable {
	tables := []definedTable{{p.TermsDefinition(), p.TermsIndexes(schema.Names{})}, {p.GraphsDefinition(), nil}}
	for _, t := range p.AllTables() {
		if tables = append(tables, definedTable{t.Definition(), t.Indexes}); t.ObjectCopy != "" {
			tables = append(tables, definedTable{t.DefinitionAs(t.ObjectCopy), t.CopyIndexes})
		}
	}
	if p.LoadsTable != "" {
		tables = append(tables, definedTable{p.LoadsDefinition(), nil})
	}
	if p.UpdatesTable != "" {
		tables = append(tables, definedTable{p.UpdatesDefinition(), nil})
	}
	if p.SourcesTable != "" {
		tables = append(tables, definedTable{p.SourcesDefinition(), p.SourcesIndexes})
	}
	return tables
}

func (c *checker) checkDefinitions(ctx context.Context) error {
	// Every name of a store starts as its dictionary's does.
	prefix := c.physical.TermsTable[:strings.LastIndex(c.physical.TermsTable, "_terms")]
	names, err := c.tx.Names(ctx, prefix)
	if err != nil {
		return err
	}
	if view := c.physical.TriplesView; !names[strings.ToLower(view)] {
		c.count(view, "the view is missing")
	}
	for _, table := range definedTables(c.physical) {
		if !names[strings.ToLower(table.Name)] {
			c.count(table.Name, "the table is missing")
			c.unreadable[table.Name] = true
		} else if err := c.checkDefinition(ctx, table); err != nil {
			return err
		}
	}
	return nil
}

func (c *checker) checkDefinition(ctx context.Context, table definedTable) error {
	columns, err := c.tx.Columns(ctx, table.Name)
	if err != nil {
		return err
	}
	for _, column := range table.Columns {
		if !slices.ContainsFunc(columns, func(name string) bool { return strings.EqualFold(name, column.Name) }) {
			c.report(table.Name, "a column is missing", "%s", column.Name)
			c.unreadable[table.Name] = true
		}
	}
	missing, err := c.tx.MissingIndexes(ctx, table.Name, table.indexes)
	for _, index := range missing {
		c.report(table.Name, "an index is missing", "%s", index)
	}
	return err
}

func (c *checker) checkContents(ctx context.Context) error {
	if err := c.checkRows(ctx); err != nil {
		return err
	}
	c.census.Compare(func(t *schema.Table, what string) {
		if !c.unreadable[t.Name] {
			c.report(t.Name, "a count is wrong", "%s", what)
		}
	}, func(t *schema.Table, what string) {
		c.report(t.Name, uncoveredTerm, "%s", what)
	})
	sought, err := c.compareMarks(ctx)
	if err != nil || len(sought) == 0 {
		return err
	}
	again := newChecker(c.Snapshot)
	again.unreadable, again.sought = c.unreadable, sought
	return again.checkRows(ctx)
}

func (c *checker) checkRows(ctx context.Context) error {
	for _, step := range [...]func(context.Context) error{c.checkDictionary, c.checkFixedTerms, c.checkGraphs, c.checkLoads, c.checkUpdates, c.checkSources} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	for _, t := range c.physical.AllTables() {
		if c.unreadable[t.Name] {
			continue
		}
		for _, step := range [...]func(context.Context, *schema.Table) error{c.checkTable, c.checkObjectCopy} {
			if err := step(ctx, t); err != nil {
				return fmt.Errorf("checking the table %s: %w", t.Name, err)
			}
		}
	}
	return nil
}

func (c *checker) checkDictionary(ctx context.Context) error {
	p := c.physical
	table, count := p.TermsDefinition(), int64(0)
	want := make(loaders.Row, len(table.Columns)-2)
	err := c.eachRow(ctx, table, "", func(row loaders.Row) error {
		count++
		id, hash, entry := row[0].Int, row[1].Int, row[2:]
		term := decodeEntry(entry)
		coded := termcode.Encode(term)
		clear(want)
		describeEntry(want, &coded)
		switch {
		case id < 1 || id > p.Terms+p.RemovedTerms:
			c.report(table.Name, "an id has not been given out, so it may be given again", "id %d", id)
		case hash != termcode.Hash(coded.Packed()):
			c.report(table.Name, "a hash is wrong", "id %d, %s", id, shown{term})
		case term.IsZero() || faultOf(&term, &coded) != "" || !slices.Equal(entry, want):
			c.report(table.Name, "a term's kind or value does not agree with its text", "id %d, %s", id, shown{term})
		}
		return c.mark(holdsTerm, 0, term)
	})
	c.compareCount(table.Name, "terms", p.Terms, count)
	return err
}

// checkFixedTerms looks for the terms that tables stand for without holding them.
func (c *checker) checkFixedTerms(ctx context.Context) error {
	var keys []loaders.Row
	for _, t := range c.physical.Tables {
		for id := range fixedTerms(t) {
			keys = append(keys, loaders.Row{{Int: id}})
		}
	}
	found := map[int64]rdf.Term{}
	err := loaders.For(c.tx).Fetch(ctx, c.physical.TermsDefinition(), keyOn("id"), keys, func(row loaders.Row) {
		found[row[0].Int] = decodeEntry(row[2:])
	})
	for _, t := range c.physical.Tables {
		for id, term := range fixedTerms(t) {
			if found[id] != term {
				c.report(t.Name, "the dictionary lacks a term that the table stands for", "id %d, %s", id, shown{term})
			}
		}
	}
	return err
}

func (c *checker) checkGraphs(ctx context.Context) error {
	p, count := c.physical, int64(0)
	query := entryQuery{from: c.tx.Dialect().Quote(p.GraphsTable) + " t", items: []string{"t.id"}, ids: []string{"t.id"}}
	err := c.eachWithEntries(ctx, query, func(row entryRow) error {
		count++
		switch graph := decodeEntry(row.entry(0)); {
		case graph.IsZero():
			c.report(p.GraphsTable, danglingID, "id %d", row.items[0].Int)
		case !isResource(graph):
			c.report(p.GraphsTable, "a graph's name is a literal", "%s", shown{graph})
		case p.GraphProfile.Union(termcode.Encode(graph).Profile()) != p.GraphProfile:
			c.report(p.GraphsTable, uncoveredTerm, "%s", shown{graph})
		}
		return nil
	})
	c.compareCount(p.GraphsTable, "named graphs", p.NamedGraphs, count)
	return err
}

func (c *checker) checkLoads(ctx context.Context) error {
	p, count := c.physical, int64(0)
	if p.LoadsTable == "" {
		return nil
	}
	err := c.eachRow(ctx, p.LoadsDefinition(), "", func(row loaders.Row) error {
		count++
		if record, err := loadRecordOf(row); err != nil || record.ID < 1 || record.ID > p.Loads {
			c.report(p.LoadsTable, "the record of a load is damaged", "load %d", record.ID)
		}
		return nil
	})
	c.compareCount(p.LoadsTable, "loads", p.Loads, count)
	return err
}

func (c *checker) checkSources(ctx context.Context) error {
	p, d := c.physical, c.tx.Dialect()
	if p.SourcesTable == "" || c.unreadable[p.SourcesTable] {
		return nil
	}
	query := c.sourcesQuery("", "t.load_id", "NULL", "t.g")
	if p.LoadsTable != "" {
		query.items[1] = "l.id"
		query.from += " LEFT JOIN " + d.Quote(p.LoadsTable) + " l ON l.id = t.load_id AND l.unloaded IS NULL"
	}
	return c.eachWithEntries(ctx, query, func(row entryRow) error {
		load, terms := row.items[0].Int, row.quad()
		if terms[0].IsZero() || terms[1].IsZero() || terms[2].IsZero() || terms[graphAt].IsZero() && row.items[2].Int != 0 {
			origin := "an update"
			if load != 0 {
				origin = fmt.Sprint("load ", load)
			}
			c.report(p.SourcesTable, danglingID, "a quad of %s, with %s", origin, shown(terms))
			return nil
		}
		if load != 0 && row.items[1].Null {
			c.report(p.SourcesTable, "a source is no load of the history, or was unloaded", "load %d, %s", load, shown(terms))
		}
		return c.mark(holdsSource, 0, terms...)
	})
}
