package jsonld

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/redact"
)

const (
	// maxTerms bounds the recursion through chained definitions.
	maxTerms = 100_000
	// maxInclusions bounds the work of contexts that include each other many times over.
	maxInclusions = 1000
	// maxDerived bounds the cache of active contexts.
	maxDerived = 1000
)

// scope says how a local context applies.
type scope struct {
	// override lets it redefine protected terms, as a property's context may.
	override bool
	// local keeps it from nested nodes, as a type's context is.
	local bool
	// trial is set where a term's context is processed only to find its faults.
	trial bool
}

// origin says where a local context is written.
type origin struct {
	url string
	// including lists the outside contexts that led here.
	including []string
}

// derivation is the key of a context that is likely to be needed again.
type derivation struct {
	from    *context
	term    *definition
	address string
	scope   scope
}

func (p *Processor) derive(key derivation, build func() *context) *context {
	if key.scope.trial { // key.from is still being made
		return build()
	}
	result := p.derived[key]
	if result == nil {
		if result = build(); len(p.derived) >= maxDerived {
			clear(p.derived)
		}
		p.derived[key] = result
	}
	return result
}

// applyScoped applies a term's own context, if it has one.
func (p *Processor) applyScoped(active *context, term *definition, s scope) *context {
	if term.context == nil {
		return active
	}
	return p.derive(derivation{from: active, term: term, scope: s}, func() *context {
		if p.inclusions = 0; term.contextURL != p.options.Base {
			defer blame(term.contextURL, Place{})
		}
		return p.apply(active, *term.context, origin{url: term.contextURL}, s)
	})
}

// apply is the standard's Context Processing.
func (p *Processor) apply(active *context, local Value, from origin, s scope) *context {
	if propagate, ok := local.get("@propagate"); ok {
		s.local = !propagate.flag("invalid @propagate value")
	}
	result := active
	if s.local && active.previous == nil {
		copied := *active
		copied.previous, result = active, &copied
	}
	for member := range local.asArray().all() {
		switch member.Kind {
		case Null:
			if !s.override && result.protected > 0 {
				failf(member.At, "invalid context nullification: the context has protected terms")
			}
			previous := result.previous
			if result = (&context{base: p.options.Base}); s.local {
				result.previous = previous
			}
		case String:
			result = p.include(result, member, from, scope{override: s.override, trial: s.trial})
		case Object:
			result = p.applyDefinitions(result, member, from, s)
		default:
			failf(member.At, "invalid local context: a context is an object, a URL or null")
		}
	}
	return result
}

// include applies an outside context.
func (p *Processor) include(active *context, reference Value, from origin, s scope) *context {
	address := resolveAddress(from.url, reference.Text)
	switch {
	case s.trial && (p.tried[address] || slices.Contains(from.including, address)):
		return active
	case s.trial:
		p.tried[address] = true
	case slices.Contains(from.including, address):
		failf(reference.At, "context overflow: %s includes itself", redact.Passwords(address))
	}
	return p.derive(derivation{from: active, address: address, scope: s}, func() *context {
		if p.inclusions++; p.inclusions > maxInclusions {
			failf(reference.At, "context overflow: a context includes others more than the limit of %d times",
				maxInclusions)
		}
		local, url := p.load(address, reference)
		defer blame(address, reference.At)
		return p.apply(active, local, origin{url, append(slices.Clip(from.including), address)}, s)
	})
}

func resolveAddress(base, reference string) string {
	resolved, _ := iri.Resolve(base, reference)
	return cmp.Or(resolved, reference)
}

// blame is deferred while a remote context is applied. It reports an error in that context at the place that refers to
// it.
func blame(address string, reference Place) {
	recovered := recover()
	if failed, ok := recovered.(failure); ok {
		if fault, ok := errors.AsType[*Fault](failed.err); ok {
			fault.Cause = fmt.Sprintf("JSON-LD context %s:%d:%d: %s",
				redact.Passwords(address), fault.At.Line, fault.At.Column, fault.Cause)
			fault.At = reference
		}
	}
	if recovered != nil {
		panic(recovered)
	}
}

// load returns an outside context, and the URL that it came from.
func (p *Processor) load(address string, reference Value) (Value, string) {
	document, url, err := p.options.Load(address, reference.Text)
	if err != nil {
		panic(failure{&Fault{At: reference.At, Cause: err.Error(), Err: err}})
	}
	local, ok := document.get("@context")
	if !ok {
		failf(reference.At, "invalid remote context: %s has no @context", redact.Passwords(address))
	}
	return local, url
}

// entries returns the entries of a local context, after those that it imports.
func (p *Processor) entries(local Value, from origin) []Value {
	var entries []Value
	if reference, ok := local.get("@import"); ok {
		imported, _ := p.load(resolveAddress(from.url, reference.text("invalid @import value")), reference)
		if imported.Kind != Object {
			failf(reference.At, "invalid remote context: an imported context must be one object")
		} else if _, ok := imported.get("@import"); ok {
			failf(reference.At, "invalid context entry: an imported context cannot import another")
		}
		for entry := range imported.all() {
			entry.At = reference.At
			entries = append(entries, entry)
		}
	}
	for entry := range local.all() {
		if entries = append(entries, entry); len(entries) > maxTerms {
			failf(entry.At, "a context has more than the limit of %d terms", maxTerms)
		}
	}
	return entries
}

func (p *Processor) applyDefinitions(active *context, local Value, from origin, s scope) *context {
	entries, result := p.entries(local, from), *active
	d := definer{p: p, context: &result, from: from, override: s.override, waiting: map[string]*Value{}}
	for i := range entries {
		d.waiting[entries[i].Key] = &entries[i]
	}
	d.applySettings()
	result.terms = &layer{terms: make(map[string]*definition, len(d.waiting)), below: active.terms}
	for _, entry := range entries {
		d.define(entry.Key, entry.At)
	}
	result.terms.settle()
	return &result
}

// take removes an entry that defines no term, and returns it, or nil.
func (d *definer) take(key string) *Value {
	entry := d.waiting[key]
	delete(d.waiting, key)
	return entry
}

func (d *definer) applySettings() {
	d.take("@import")
	if v := d.take("@version"); v != nil && (v.Kind != Number || parseNumber(*v) != 1.1) {
		failf(v.At, "invalid @version value: only the number 1.1 is allowed")
	}
	if v := d.take("@base"); v != nil && len(d.from.including) == 0 {
		var err error
		if v.Kind == Null {
			d.base = ""
		} else if d.base, err = iri.Resolve(d.base, v.text("invalid base IRI")); err != nil {
			failf(v.At, "invalid base IRI: %v", err)
		}
	}
	if v := d.take("@vocab"); v != nil {
		if v.Kind == Null {
			d.vocab = ""
		} else if d.vocab = d.expandIRI(v.text("invalid vocab mapping"), toVocab|toBase); !isIdentifier(d.vocab) {
			failf(v.At, "invalid vocab mapping: %.200q is not an absolute IRI", v.Text)
		}
	}
	if v := d.take("@language"); v != nil {
		d.language = textOrNull(*v, "invalid default language")
	}
	if v := d.take("@direction"); v != nil && v.Kind != Null {
		d.p.dropDirection(*v)
	}
	if v := d.take("@propagate"); v != nil {
		v.flag("invalid @propagate value")
	}
	if v := d.take("@protected"); v != nil {
		d.protect = v.flag("invalid @protected value")
	}
}

func textOrNull(v Value, code string) string {
	if v.Kind == Null {
		return ""
	}
	return v.text(code)
}
