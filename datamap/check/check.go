// Package check looks for damage in the tables of a store, such as an id that the dictionary lacks, a quad that is
// stored twice, or a count that is wrong. It only reads, and it sorts in temporary files, so a store need not fit in
// memory.
package check

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/datamap/sqlview"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/physical"
)

// graphAt is the position of the graph in a quad.
const graphAt = 3

// maxExamples bounds the cases that a fault describes.
const maxExamples = 10

// Fault is one kind of damage in one table.
type Fault struct {
	Table, Problem string
	// Count is the number of cases, and Examples describes the first few.
	Count    int64
	Examples []string
}

// checker compares the tables of a store with each other and with its physical schema. A rule about one row is checked
// as the row is read. For rules about several rows, each row leaves a mark under a digest of its terms, and sorting the
// marks brings related rows together.
type checker struct {
	rowcode.Reader
	faults []*Fault
	byKind map[[2]string]*Fault
	// unreadable has the tables that are missing, or lack a column.
	unreadable map[string]bool
	routers    rowcode.Routers
	places     []physical.Place
	census     *physical.Census
	marks      spool.Sorter
	// sought, in a second pass, has the faults that wait to name a digest's row.
	sought map[spool.Digest][]*Fault
}

func newChecker(s rowcode.Reader) *checker {
	return &checker{
		Reader: s, byKind: map[[2]string]*Fault{}, unreadable: map[string]bool{},
		routers: rowcode.Routers{}, census: s.Physical.NewCensus(),
	}
}

// Store verifies that the tables of a store, its dictionary and its physical schema agree. The transaction and the
// schema must be those of one snapshot. Tables that the schema does not name are ignored. An error means that the check
// could not be finished.
func Store(ctx context.Context, tx *dialect.Tx, p *physical.Schema) (faults []Fault, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the store's layout table is too damaged to check the rest: %v", cause)
		}
	}()
	c := newChecker(rowcode.Reader{Tx: tx, Physical: p})
	defer c.marks.Close()
	if err := c.checkDefinitions(ctx); err != nil {
		return nil, err
	}
	// Without the tables that all others refer to, every row would be a fault.
	if !c.unreadable[p.TermsTable] && !c.unreadable[p.GraphsTable] && !c.unreadable[p.LoadsTable] {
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

// shown formats terms for a message, and shortens long ones.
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

func (c *checker) checkDefinitions(ctx context.Context) error {
	// Every name of a store starts as its dictionary's does.
	prefix := c.Physical.TermsTable[:strings.LastIndex(c.Physical.TermsTable, "_terms")]
	names, err := c.Tx.Names(ctx, prefix)
	if err != nil {
		return err
	}
	for _, view := range sqlview.Names(c.Physical) {
		if !names[strings.ToLower(view)] {
			c.count(view, "the view is missing")
		}
	}
	for _, table := range rowcode.DefinedTables(c.Physical) {
		if !names[strings.ToLower(table.Name)] {
			c.count(table.Name, "the table is missing")
			c.unreadable[table.Name] = true
		} else if err := c.checkDefinition(ctx, table); err != nil {
			return err
		}
	}
	return nil
}

func (c *checker) checkDefinition(ctx context.Context, table rowcode.DefinedTable) error {
	columns, err := c.Tx.Columns(ctx, table.Name)
	if err != nil {
		return err
	}
	for _, column := range table.Columns {
		if !slices.ContainsFunc(columns, func(name string) bool { return strings.EqualFold(name, column.Name) }) {
			c.report(table.Name, "a column is missing", "%s", column.Name)
			c.unreadable[table.Name] = true
		}
	}
	// A store that an earlier release made need not have the index on the text of terms.
	needed := slices.DeleteFunc(slices.Clone(table.Indexes), func(i dialect.Index) bool { return i.Expression != "" })
	missing, err := c.Tx.MissingIndexes(ctx, table.Name, needed)
	for _, index := range missing {
		c.report(table.Name, "an index is missing", "%s", index)
	}
	return err
}

func (c *checker) checkContents(ctx context.Context) error {
	if err := c.checkRows(ctx); err != nil {
		return err
	}
	c.census.Compare(func(t *physical.Table, what string) {
		if !c.unreadable[t.Name] {
			c.report(t.Name, "a count is wrong", "%s", what)
		}
	}, func(t *physical.Table, what string) {
		c.report(t.Name, uncoveredTerm, "%s", what)
	})
	sought, err := c.compareMarks(ctx)
	if err != nil || len(sought) == 0 {
		return err
	}
	again := newChecker(c.Reader)
	again.unreadable, again.sought = c.unreadable, sought
	return again.checkRows(ctx)
}

func (c *checker) checkRows(ctx context.Context) error {
	steps := [...]func(context.Context) error{
		c.checkDictionary, c.checkFixedTerms, c.checkGraphs, c.checkLoads, c.checkUpdates, c.checkProvenance,
	}
	for _, step := range steps {
		if err := step(ctx); err != nil {
			return err
		}
	}
	for _, t := range c.Physical.AllTables() {
		if c.unreadable[t.Name] {
			continue
		}
		for _, step := range [...]func(context.Context, *physical.Table) error{c.checkTable, c.checkObjectCopy} {
			if err := step(ctx, t); err != nil {
				return fmt.Errorf("checking the table %s: %w", t.Name, err)
			}
		}
	}
	return nil
}

func (c *checker) checkDictionary(ctx context.Context) error {
	p := c.Physical
	table, count := p.TermsDefinition(), int64(0)
	want := make(loaders.Row, len(table.Columns)-2)
	err := c.EachRow(ctx, table, "", func(row loaders.Row) error {
		count++
		id, hash, entry := row[0].Int, row[1].Int, row[2:]
		term := rowcode.DecodeEntry(entry)
		coded := termcode.Encode(term)
		clear(want)
		rowcode.DescribeEntry(want, &coded)
		switch {
		case id < 1 || id > p.Terms+p.RemovedTerms:
			c.report(table.Name, "an id has not been given out, so it may be given again", "id %d", id)
		case hash != termcode.Hash(coded.Packed()):
			c.report(table.Name, "a hash is wrong", "id %d, %s", id, shown{term})
		case term.IsZero() || rowcode.FaultOf(&term, &coded) != "" || !slices.Equal(entry, want):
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
	for _, t := range c.Physical.Tables {
		for id := range rowcode.FixedTerms(t) {
			keys = append(keys, loaders.Row{{Int: id}})
		}
	}
	found := map[int64]rdf.Term{}
	err := loaders.For(c.Tx).Fetch(ctx, c.Physical.TermsDefinition(), rowcode.KeyOn("id"), keys, func(row loaders.Row) {
		found[row[0].Int] = rowcode.DecodeEntry(row[2:])
	})
	for _, t := range c.Physical.Tables {
		for id, term := range rowcode.FixedTerms(t) {
			if found[id] != term {
				c.report(t.Name, "the dictionary lacks a term that the table stands for", "id %d, %s", id, shown{term})
			}
		}
	}
	return err
}

func (c *checker) checkGraphs(ctx context.Context) error {
	p, count := c.Physical, int64(0)
	query := rowcode.EntryQuery{
		From: c.Tx.Dialect().Quote(p.GraphsTable) + " t", Items: []string{"t.id"}, IDs: []string{"t.id"},
	}
	err := c.EachWithEntries(ctx, query, func(row rowcode.EntryRow) error {
		count++
		switch graph := rowcode.DecodeEntry(row.Entry(0)); {
		case graph.IsZero():
			c.report(p.GraphsTable, danglingID, "id %d", row.Items[0].Int)
		case !rowcode.IsResource(graph):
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
	p, count := c.Physical, int64(0)
	if p.LoadsTable == "" {
		return nil
	}
	err := c.EachRow(ctx, p.LoadsDefinition(), "", func(row loaders.Row) error {
		count++
		id := row[0].Int
		if _, _, err := rowcode.LoadInputs(row); err != nil || id < 1 || id > p.Loads {
			c.report(p.LoadsTable, "the record of a load is damaged", "load %d", id)
		}
		return nil
	})
	c.compareCount(p.LoadsTable, "loads", p.Loads, count)
	return err
}

func (c *checker) checkProvenance(ctx context.Context) error {
	p, d := c.Physical, c.Tx.Dialect()
	if p.ProvenanceTable == "" || c.unreadable[p.ProvenanceTable] {
		return nil
	}
	query := c.ProvenanceQuery("", "t.load_id", "NULL", "t.g")
	if p.LoadsTable != "" {
		query.Items[1] = "l.id"
		query.From += " LEFT JOIN " + d.Quote(p.LoadsTable) + " l ON l.id = t.load_id AND l.unloaded IS NULL"
	}
	return c.EachWithEntries(ctx, query, func(row rowcode.EntryRow) error {
		load, terms := row.Items[0].Int, row.Quad()
		if terms[0].IsZero() || terms[1].IsZero() || terms[2].IsZero() ||
			terms[graphAt].IsZero() && row.Items[2].Int != 0 {
			origin := "an update"
			if load != 0 {
				origin = fmt.Sprint("load ", load)
			}
			c.report(p.ProvenanceTable, danglingID, "a quad of %s, with %s", origin, shown(terms))
			return nil
		}
		if load != 0 && row.Items[1].Null {
			c.report(p.ProvenanceTable, "a source is no load of the history, or was unloaded",
				"load %d, %s", load, shown(terms))
		}
		return c.mark(holdsAssertion, 0, terms...)
	})
}

func (c *checker) checkUpdates(ctx context.Context) error {
	p, count := c.Physical, int64(0)
	if p.UpdatesTable == "" || c.unreadable[p.UpdatesTable] {
		return nil
	}
	err := c.EachRow(ctx, p.UpdatesDefinition(), "", func(row loaders.Row) error {
		count++
		if id := row[0].Int; id <= max(0, p.Updates-rowcode.KeptUpdates) || id > p.Updates {
			c.report(p.UpdatesTable, "the record of an update is damaged", "update %d", id)
		}
		return nil
	})
	c.compareCount(p.UpdatesTable, "updates", min(p.Updates, rowcode.KeptUpdates), count)
	return err
}
