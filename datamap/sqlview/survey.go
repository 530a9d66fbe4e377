package sqlview

import (
	"context"
	"encoding/binary"
	"fmt"
	"hash/maphash"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
	"github.com/relrdf/relrdf/schema/source"
)

const (
	// maxFindings bounds the predicates and classes without a view that a survey keeps in memory.
	maxFindings = 100_000
	// maxOldSubjects bounds the subjects that a survey keeps in memory, to look up what else the store has of them.
	maxOldSubjects = 500_000
	// These bound one statement, which has a parameter for each subject in each read.
	readsPerQuery, subjectsPerQuery, parametersPerQuery = 100, 200, 2000
)

var seeds = [2]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}

// topic is a predicate or a class.
type topic struct {
	iri   string
	class bool
}

// finding is what a survey has seen of a topic.
type finding struct {
	topic
	quads int64
	// types counts a predicate's objects by their narrowestType.
	types [len(valueTypes)]int64
}

// Survey finds out which views and columns a write calls for: the types of each predicate's values, and the predicates
// that the members of each class have. It works from the new quads. It reads stored ones only for the subjects that the
// store had before.
type Survey struct {
	base     *physical.Schema
	findings []finding
	numbers  map[topic]int
	// missed holds the kinds of topic for which there was no room in findings, by topic.class.
	missed map[bool]bool
	// marks pairs subjects with the numbers of their findings. The latest is remembered, since most subjects repeat.
	marks  spool.Sorter
	latest spool.Mark
	// firstNewID is the first id that proves a subject new to the store, or 0 if none does.
	firstNewID int64
	// old has the other subjects, and whether each has got a class. It is nil once there are too many.
	old map[rdf.Term]bool
}

// NewSurvey starts the survey of a write to a store that has the views. The caller must close it.
func NewSurvey(base *physical.Schema) *Survey {
	s := &Survey{
		base: base, numbers: map[topic]int{}, missed: map[bool]bool{}, old: map[rdf.Term]bool{},
		firstNewID: base.Terms + base.RemovedTerms + 1,
	}
	for _, t := range base.Tables {
		// Such a table may have subjects that the dictionary lacks.
		if c := t.ColumnAt(schema.Sub); c != nil && c.Datatype != "" {
			s.firstNewID = 0
		}
	}
	return s
}

// Close releases the survey's temporary files.
func (s *Survey) Close() { s.marks.Close() }

// Add notes a new triple. The id is that of its subject, or at most 0 if that is not known.
func (s *Survey) Add(id int64, subject, predicate, object *rdf.Term, coded *termcode.Coded) error {
	if s.old == nil {
		return nil
	}
	if s.firstNewID == 0 || id < s.firstNewID {
		typed, known := s.old[*subject]
		if typing := predicate.Value == rdf.RDFType; !known || typing && !typed {
			s.old[rdf.Term{Kind: subject.Kind, Value: strings.Clone(subject.Value)}] = typing
		}
		// From here on, reading the whole store is about as quick as looking the subjects up.
		if len(s.old) > min(maxOldSubjects, 1000+int(s.base.Quads/20)) {
			s.old = nil
		}
	}
	return s.add(subject, predicate, object, coded)
}

func (s *Survey) add(subject, predicate, object *rdf.Term, coded *termcode.Coded) error {
	number := s.number(topic{iri: predicate.Value})
	if number >= 0 {
		s.findings[number].quads++
		s.findings[number].types[narrowestType(coded)]++
	}
	if predicate.Value != rdf.RDFType {
		return s.mark(shown(*subject), number)
	} else if object.Kind != rdf.IRI {
		return nil
	}
	if number = s.number(topic{object.Value, true}); number >= 0 {
		s.findings[number].quads++
	}
	return s.mark(shown(*subject), number)
}

// These stand for the numbers of the topics that had no room.
const missedClass, missedPredicate = -1, -2

// number returns the index of a topic's finding.
func (s *Survey) number(t topic) int {
	number, known := s.numbers[t]
	if known {
		return number
	}
	if len(s.findings) == maxFindings {
		// The topics that have views must not be missed.
		s.findings = append(s.findings, finding{})
		for _, viewed := range topicsOf(s.base.Definitions.SQLViews) {
			if _, known := s.numbers[viewed]; !known {
				s.numbers[viewed], s.findings = len(s.findings), append(s.findings, finding{topic: viewed})
			}
		}
		return s.number(t)
	} else if len(s.findings) > maxFindings {
		if s.missed[t.class] = true; t.class {
			return missedClass
		}
		return missedPredicate
	}
	t.iri = strings.Clone(t.iri)
	s.numbers[t], s.findings = len(s.findings), append(s.findings, finding{topic: t})
	return len(s.findings) - 1
}

func (s *Survey) mark(subject string, number int) error {
	mark := spool.Mark{Value: uint64(number - missedPredicate)}
	for i, seed := range seeds {
		binary.LittleEndian.PutUint64(mark.Digest[8*i:], maphash.String(seed, subject))
	}
	if mark == s.latest || number == missedClass {
		return nil
	}
	s.latest = mark
	return s.marks.Add(mark)
}

// Store is the state of a store with the new quads in it.
type Store interface {
	Schema() *physical.Schema
	Tx() *dialect.Tx
	Export(ctx context.Context, visit func(rdf.Quad) error) error
}

// ReadAll makes Finish read the whole store, as it must when the store first gets the views.
func (s *Survey) ReadAll() { s.old = nil }

// Finish returns the views that the store must have now, or nil if they are those that it has. It calls taken if it
// needs the names, in lower case, that new views must avoid.
func (s *Survey) Finish(
	ctx context.Context, store Store, taken func() (physical.Names, error),
) (*schema.SQLViews, error) {
	var err error
	if s.old == nil {
		s.Close()
		*s = *NewSurvey(s.base)
		err = store.Export(ctx, func(q rdf.Quad) error {
			coded := termcode.Encode(q.Object)
			return s.add(&q.Subject, &q.Predicate, &q.Object, &coded)
		})
	} else {
		err = s.readOld(ctx, store)
	}
	if err != nil {
		return nil, err
	}
	return s.extend(store.Schema(), taken)
}

// readOld adds the classes of the old subjects, and all predicates of those that have got a class.
func (s *Survey) readOld(ctx context.Context, store Store) error {
	var typed, others []rdf.Term
	for subject, gotClass := range s.old {
		if gotClass {
			typed = append(typed, subject)
		} else {
			others = append(others, subject)
		}
	}
	if err := s.readSubjects(ctx, store, others, schema.WithPredicate(rdf.RDFType)); err != nil {
		return err
	}
	return s.readSubjects(ctx, store, typed, rowcode.AnyTriple)
}

// readSubjects marks the predicates and classes of those of some subjects' stored triples that match a pattern.
func (s *Survey) readSubjects(ctx context.Context, store Store, subjects []rdf.Term, pattern schema.Pattern) error {
	if len(subjects) == 0 {
		return nil
	}
	b := newBuilder(store.Schema(), false)
	holdings, _ := b.p.Holdings(pattern)
	for some := range slices.Chunk(subjects, subjectsPerQuery) {
		for group := range slices.Chunk(holdings, min(readsPerQuery, parametersPerQuery/len(some))) {
			query, args := b.subjectsQuery(group, some, pattern[schema.Pre].Term.Value)
			if query == "" {
				continue
			}
			err := loaders.Each(ctx, store.Tx(), query, args, 3, func(row loaders.Row) error {
				t := topic{iri: termcode.Unescape(row[1].Text)}
				if t.iri == rdf.RDFType {
					if t = (topic{termcode.Unescape(row[2].Text), true}); row[2].Null {
						return nil
					}
				}
				return s.mark(termcode.Unescape(row[0].Text), s.number(t))
			})
			if err != nil {
				return err
			}
		}
	}
	return b.err
}

// subjectsQuery selects the subject, the predicate and, if it may be a class, the object of the subjects' triples. The
// predicate may be empty.
func (b *builder) subjectsQuery(holdings []physical.Holding, subjects []rdf.Term, predicate string) (string, []any) {
	var branches []string
	var args []any
	parameters := func(value func(rdf.Term) any) (marks []string) {
		for _, subject := range subjects {
			args = append(args, value(subject))
			marks = append(marks, b.p.Dialect.Placeholder(len(args)))
		}
		return marks
	}
	for i := range holdings {
		r := b.read(&holdings[i].Source, "")
		switch m := &r.Subject; m.Kind {
		case source.Constant:
			if !slices.Contains(subjects, m.Term) {
				continue
			}
		case source.Native:
			r.requireText(m, parameters(func(t rdf.Term) any { return termcode.Escape(shown(t)) })...)
		default:
			hashes := parameters(func(t rdf.Term) any { return hashOf(t) })
			r.where = append(r.where, r.entry(m)+".hash IN ("+strings.Join(hashes, ", ")+")")
		}
		if predicate != "" {
			r.require(&r.Predicate, predicate)
		}
		class := b.null
		switch m := &r.Object; {
		case r.Predicate.Kind == source.Constant && r.Predicate.Term.Value != rdf.RDFType:
		case m.Kind == source.Dictionary:
			class = fmt.Sprintf("CASE %s.kind WHEN %d THEN %[1]s.lex END", r.entry(m), termcode.IRI)
		case m.Datatype == rdf.XSDAnyURI || m.Term.Kind == rdf.IRI:
			class = r.text(m)
		}
		branches = append(branches, r.selectFrom(r.text(&r.Subject), r.text(&r.Predicate), class))
	}
	return unionAll(branches), args
}
