package relrdf

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
)

// OntologyDigests returns, for the name of each attached ontology, a digest that changes with its axioms.
func (s *Store) OntologyDigests(ctx context.Context) (map[string]string, error) {
	stored, err := s.readDefinitions(ctx)
	if err != nil {
		return nil, err
	}
	digests := map[string]string{}
	for _, ontology := range stored.Ontologies {
		digest := sha256.New()
		if err := json.NewEncoder(digest).Encode(ontology); err != nil {
			return nil, err
		}
		digests[ontology.Name] = hex.EncodeToString(digest.Sum(nil))
	}
	return digests, nil
}
