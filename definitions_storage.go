package relrdf

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/precondition"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/schema"
)

// Every process that opens a store holds its definitions in memory.
const (
	maxAttachedAxioms  = 500_000
	maxOntologies      = 100
	maxOntologyText    = 256 << 20
	maxVirtualGraphs   = 1000
	maxVirtualQuery    = 64 << 10
	maxDefinitionsJSON = 8 << 20
)

var (
	errTooManyAxioms = fault.Invalidf("a store's attached ontologies can have at most %d axioms in all", maxAttachedAxioms)
	// errSameDefinitions rolls back an edit that changes nothing, so that plans stay valid.
	errSameDefinitions = errors.New("the definitions are unchanged")
)

// definitionsEdit changes a copy of the definitions, whose lists are its own.
type definitionsEdit func(*schema.Definitions) error

func (s *Store) readDefinitions(ctx context.Context) (schema.Definitions, error) {
	if err := s.checkUnrestricted(); err != nil {
		return schema.Definitions{}, err
	}
	if s.view != nil {
		row, err := s.definition(ctx)
		if err != nil {
			return schema.Definitions{}, err
		}
		return s.decodeDefinitions(row.Definitions)
	}
	state, err := s.readTables(ctx)
	if err != nil {
		return schema.Definitions{}, err
	}
	return state.Sources().Definitions, state.Close()
}

// decodeDefinitions reads what the catalog keeps for a view.
func (s *Store) decodeDefinitions(text string) (d schema.Definitions, err error) {
	if err := json.Unmarshal([]byte(text), &d); err != nil {
		return d, fmt.Errorf("view %q: its entry in the catalog is damaged: %w", s.Name(), err)
	}
	return d, nil
}

// editDefinitions runs edit under a lock, so that no other edit is lost.
func (s *Store) editDefinitions(ctx context.Context, edit definitionsEdit) error {
	if err := s.checkUnrestricted(); err != nil {
		return err
	}
	save := s.editStoreDefinitions
	if s.view != nil {
		save = s.editViewDefinitions
	}
	if err := save(ctx, edit); !errors.Is(err, errSameDefinitions) {
		return contextCause(ctx, err)
	}
	return nil
}

func (s *Store) editStoreDefinitions(ctx context.Context, edit definitionsEdit) error {
	writer, err := s.write(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = writer.Rollback() }()
	if err := precondition.Check(ctx); err != nil {
		return err
	}
	edited, _, err := edit.applyTo(writer.Definitions())
	if err != nil {
		return err
	}
	writer.SetDefinitions(edited)
	return writer.Commit(ctx)
}

func (s *Store) editViewDefinitions(ctx context.Context, edit definitionsEdit) error {
	err := s.db.catalog.Change(ctx, func(e *catalog.Editor) error {
		return e.EditViewDefinitions(s.entry, func(text string) (string, error) {
			present, err := s.decodeDefinitions(text)
			if err != nil {
				return "", err
			}
			_, encoded, err := edit.applyTo(present)
			return string(encoded), err
		})
	})
	if err == nil {
		s.db.viewChanges.Add(1)
	}
	return err
}

// applyTo returns definitions that are fit to be saved, and their JSON.
func (edit definitionsEdit) applyTo(d schema.Definitions) (schema.Definitions, []byte, error) {
	before, err := json.Marshal(d)
	if err != nil {
		return d, nil, err
	}
	earlier := d.VirtualGraphs
	d.Ontologies, d.VirtualGraphs = slices.Clone(d.Ontologies), slices.Clone(d.VirtualGraphs)
	if err := edit(&d); err != nil {
		return d, nil, err
	}
	after, err := json.Marshal(d)
	switch {
	case err != nil:
	case bytes.Equal(before, after):
		err = errSameDefinitions
	case len(d.Ontologies) > maxOntologies:
		err = fault.Invalidf("a store can have at most %d attached ontologies", maxOntologies)
	case countAxioms(d.Ontologies) > maxAttachedAxioms:
		err = errTooManyAxioms
	case len(d.VirtualGraphs) > maxVirtualGraphs:
		err = fault.Invalidf("a store can have at most %d virtual graphs", maxVirtualGraphs)
	case len(after) > maxDefinitionsJSON:
		err = fault.Invalidf("a store's virtual graphs and compressed ontologies can take at most %d MiB in all", maxDefinitionsJSON>>20)
	default:
		err = querymap.CheckDefinitions(d, earlier)
	}
	return d, after, err
}

func countAxioms(ontologies []schema.AttachedOntology) (count int) {
	for _, ontology := range ontologies {
		count += ontology.Axioms
	}
	return count
}
