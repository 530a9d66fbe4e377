package schema

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
)

var nonIdentifierRun = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// identifierFor makes the last part of an IRI fit for a relation's name.
func identifierFor(iri string) string {
	const longest = 48
	iri = strings.TrimRight(iri, "#/")
	local := nonIdentifierRun.ReplaceAllString(iri[strings.LastIndexAny(iri, "#/:")+1:], "_")
	local = cmp.Or(strings.Trim(local, "_"), "term")
	if !identifierSyntax.MatchString(local) {
		local = "n" + local
	}
	return local[:min(len(local), longest)]
}

// Identifiers generates names that are unique even if case is ignored. Its keys are the names already taken, in
// lower case.
type Identifiers map[string]bool

// For returns an unused name for a relation or attribute, based on the last part of an IRI, and marks it as
// taken.
func (taken Identifiers) For(iri string) string {
	const numberRoom = len("_9999")
	name := identifierFor(iri)
	return taken.claim(name[:min(len(name), MaxAttributeNameLength-numberRoom)])
}

func (taken Identifiers) claim(wanted string) string {
	name := wanted
	for n := 2; taken[strings.ToLower(name)]; n++ {
		name = fmt.Sprintf("%s_%d", wanted, n)
	}
	taken[strings.ToLower(name)] = true
	return name
}

// CanName reports whether the IRI can be written in a schema file. Some IRIs that occur in data cannot.
func CanName(iri string) bool {
	_, err := notation{}.parsePattern("?s <" + iri + "> ?o")
	return err == nil && absoluteIRISyntax.MatchString(iri)
}

// Abbreviate returns an IRI as the schema's file would write it. If one of the offered prefixes shortens it and
// is valid in a schema file, Abbreviate adds that prefix to the schema.
func (l *Logical) Abbreviate(iri string, offered map[string]string) string {
	own := newNotation(l.Prefixes)
	if spelled := own.formatIRI(iri); !strings.HasPrefix(spelled, "<") {
		return spelled
	}
	usable := notation{}
	for prefix, namespace := range offered {
		if strings.HasPrefix(iri, namespace) && own[prefix] == "" &&
			prefixSyntax.MatchString(prefix) && CanName(namespace) {
			usable[prefix] = namespace
		}
	}
	spelled := usable.formatIRI(iri)
	if prefix, _, _ := strings.Cut(spelled, ":"); usable[prefix] != "" {
		l.Prefixes[prefix] = usable[prefix]
	}
	return spelled
}
