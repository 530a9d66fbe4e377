package schema

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

// Limits of a schema. Those on names and attributes leave room for companion
// columns within what every backend allows.
const (
	maxRelationNameLength  = 63
	MaxAttributeNameLength = 48
	maxRelationAttributes  = 400
	maxIndexAttributes     = 8
	maxRelationPatterns    = 10_000
)

var (
	schemaNameSyntax   = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]{0,62}$`)
	identifierSyntax   = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]*$`)
	placeholderRemover = strings.NewReplacer(Sub.Placeholder(), "x", Pre.Placeholder(), "x", Obj.Placeholder(), "x")
	positionNouns      = [...]string{Sub: "subject", Pre: "predicate", Obj: "object"}
)

// Validate returns an error that lists the faults of a schema that was built in Go. Parse makes the same checks
// on a file.
func (l *Logical) Validate() error {
	var errs []error
	for _, f := range findFaults(l, nil) {
		errs = append(errs, errors.New(f.cause))
	}
	return errors.Join(errs...)
}

// schemaFault is a fault, with the keys and indexes that lead to it in a file.
type schemaFault struct {
	path  []any
	cause string
}

// findFaults validates l. Of an incomplete relation it checks each part alone,
// since the parts that are missing would give rise to false faults.
func findFaults(l *Logical, incomplete map[int]bool) []schemaFault {
	var faults []schemaFault
	if l.Name == "" {
		faults = append(faults, schemaFault{nil, "the schema needs a name"})
	} else if !schemaNameSyntax.MatchString(l.Name) {
		faults = append(faults, schemaFault{[]any{"name"},
			fmt.Sprintf("%q cannot name a schema; "+
				"use up to 63 letters, digits, _, - and ., starting with a letter or digit", l.Name)})
	}
	if len(l.Relations) == 0 {
		faults = append(faults, schemaFault{[]any{"relations"}, "the schema needs at least one entry under relations"})
	}
	names, spelling := map[string]bool{}, newNotation(l.Prefixes)
	for i := range l.Relations {
		c := relationCheck{Relation: &l.Relations[i], number: i, notation: spelling}
		c.checkName(names)
		c.checkAttributes()
		c.checkIndexes()
		if !incomplete[i] {
			c.checkThresholds()
			c.checkStructure()
		}
		faults = append(faults, c.faults...)
	}
	return faults
}

type relationCheck struct {
	*Relation
	number   int
	notation notation
	faults   []schemaFault
}

func (c *relationCheck) failf(path []any, format string, args ...any) {
	label := fmt.Sprintf("relation %q: ", c.Name)
	if c.Name == "" {
		label = fmt.Sprintf("relation %d: ", c.number+1)
	}
	path = append([]any{"relations", c.number}, path...)
	c.faults = append(c.faults, schemaFault{path, label + fmt.Sprintf(format, args...)})
}

func keyPath(steps ...any) []any { return steps }

func (c *relationCheck) checkName(taken map[string]bool) {
	at := keyPath("name")
	switch bare := placeholderRemover.Replace(c.Name); {
	case c.Name == "":
		c.failf(at, "it needs a name")
	case strings.Contains(bare, "%"):
		c.failf(at, "the only placeholders are %%sub%%, %%pre%% and %%obj%%")
	case !identifierSyntax.MatchString(bare):
		c.failf(at, "a name takes ASCII letters, digits, _ and placeholders, and starts with a letter or a placeholder")
	case len(c.Name) > maxRelationNameLength:
		c.failf(at, "a name may have at most %d characters", maxRelationNameLength)
	case taken[c.Name]:
		c.failf(at, "an earlier relation has the same name")
	}
	taken[c.Name] = true
	for p := Sub; p <= Obj; p++ {
		if strings.Count(c.Name, p.Placeholder()) > 1 {
			c.failf(at, "the name holds %s twice", p.Placeholder())
		}
	}
}

func (c *relationCheck) checkAttributes() {
	if len(c.Attributes) > maxRelationAttributes {
		c.failf(keyPath("attributes"), "it may have at most %d attributes", maxRelationAttributes)
	}
	taken := map[string]bool{}
	for i, a := range c.Attributes {
		switch at := keyPath("attributes", i, "name"); {
		case a.Name == "":
			c.failf(at, "an attribute needs a name")
		case !identifierSyntax.MatchString(a.Name) || len(a.Name) > MaxAttributeNameLength:
			c.failf(at, "%q cannot name an attribute; use up to %d ASCII letters, digits and _, starting with a letter",
				a.Name, MaxAttributeNameLength)
		case taken[strings.ToLower(a.Name)]:
			c.failf(at, "two attributes are named %q (columns ignore case)", a.Name)
		}
		taken[strings.ToLower(a.Name)] = true

		switch at := keyPath("attributes", i, "type"); {
		case a.Type == TypeTerm || a.Type == rdf.XSDAnyURI:
		case a.Position != Obj:
			c.failf(at, "a %s is never a literal, so the type of %q must be term or xsd:anyURI",
				positionNouns[a.Position], a.Name)
		case a.Type != TypeAuto && !HasNativeColumn(a.Type):
			c.failf(at, "%s has no native column; use term, which holds anything, or auto, xsd:integer or a type "+
				"derived from it, xsd:decimal, xsd:double, xsd:float, xsd:boolean, xsd:dateTime, xsd:date, "+
				"xsd:string, xsd:anyURI or rdf:langString", c.notation.formatType(a.Type))
		}
		if a.Predicate != "" && a.Position != Obj {
			c.failf(keyPath("attributes", i, "predicate"), "only an attribute with position obj takes a predicate")
		}
	}
}

func (c *relationCheck) checkIndexes() {
	for i, index := range c.Indexes {
		if len(index) > maxIndexAttributes {
			c.failf(keyPath("indexes", i), "an index may have at most %d attributes", maxIndexAttributes)
			continue
		}
		for j, name := range index {
			if !slices.ContainsFunc(c.Attributes, func(a Attribute) bool { return a.Name == name }) {
				c.failf(keyPath("indexes", i, j), "the index names %q, which is not one of its attributes", name)
			} else if slices.Contains(index[:j], name) {
				c.failf(keyPath("indexes", i, j), "the index names %q twice", name)
			}
		}
	}
}

func (c *relationCheck) checkThresholds() {
	const onlyDataDriven = "%s applies only to a relation with a placeholder in its name or with cluster: auto"
	switch {
	case c.MinRows < 1 || c.MaxTables < 1:
		c.failf(nil, "min_rows and max_tables must be at least 1")
	case c.DataDriven() || c.AutoCluster:
	case c.MinRows != 1:
		c.failf(keyPath("min_rows"), onlyDataDriven, "min_rows")
	case c.MaxTables != DefaultMaxTables:
		c.failf(keyPath("max_tables"), onlyDataDriven, "max_tables")
	}
}

// checkStructure checks that the patterns, the attributes and the name fit together.
func (c *relationCheck) checkStructure() {
	if i := slices.IndexFunc(c.Indexes, func(index []string) bool { return len(index) == 0 }); i >= 0 {
		c.failf(keyPath("indexes", i), "an index needs at least one attribute")
	}
	c.checkOneAttributePerPosition()
	switch {
	case c.AutoCluster || c.Clustered():
		c.checkCluster()
	case len(c.Patterns) == 0:
		c.failf(keyPath("patterns"), `it needs patterns, such as ["?s ?p ?o"]`)
	case len(c.Patterns) > maxRelationPatterns:
		c.failf(keyPath("patterns"), "it may have at most %d patterns", maxRelationPatterns)
	default:
		c.checkSubsumption()
		c.checkLossless()
	}
}

func (c *relationCheck) checkOneAttributePerPosition() {
	seen, clustered := map[Position]string{}, c.Clustered()
	for i, a := range c.Attributes {
		if first, ok := seen[a.Position]; !ok {
			seen[a.Position] = a.Name
		} else if a.Position != Obj || !clustered {
			c.failf(keyPath("attributes", i, "position"),
				"%q and %q both hold the %s; a position has at most one attribute",
				first, a.Name, positionNouns[a.Position])
		}
	}
}

func (c *relationCheck) checkSubsumption() {
	for i, narrow := range c.Patterns {
		for j, wide := range c.Patterns {
			// Of two equivalent patterns, the later one is at fault.
			if i != j && wide.Subsumes(narrow) && (j < i || !narrow.Subsumes(wide)) {
				c.failf(keyPath("patterns", i),
					"%q is subsumed by %q, which matches all of its triples; remove one of them",
					c.notation.formatPattern(narrow), c.notation.formatPattern(wide))
				break
			}
		}
	}
}

func (c *relationCheck) checkLossless() {
	for p := Sub; p <= Obj; p++ {
		attribute := slices.IndexFunc(c.Attributes, func(a Attribute) bool { return a.Position == p })
		_, constant := c.ConstantAt(p)
		if attribute >= 0 && c.NamedBy(p) {
			c.failf(keyPath("attributes", attribute),
				"%s in the name already fixes the %s of each table; remove the attribute %q",
				p.Placeholder(), positionNouns[p], c.Attributes[attribute].Name)
		}
		if attribute < 0 && !constant && !c.NamedBy(p) {
			c.failf(nil, "its triples cannot be rebuilt, because the %s is missing: add an attribute with "+
				"position %s, give all patterns the same constant %[1]s, or put %[3]s in the name",
				positionNouns[p], p, p.Placeholder())
		}
	}
	if len(c.Attributes) == 0 {
		c.failf(keyPath("attributes"), "it needs at least one attribute")
	}
}

func (c *relationCheck) checkCluster() {
	if c.DataDriven() {
		c.failf(keyPath("name"), "the name of a clustered relation takes no placeholder")
	}
	if !slices.Equal(c.Patterns, c.impliedPatterns()) {
		c.failf(keyPath("patterns"),
			"the patterns of a clustered relation follow from its predicates; leave patterns out")
	}
	if _, ok := c.AttributeAt(Sub); !ok {
		c.failf(keyPath("attributes"),
			"its triples cannot be rebuilt, because the subject is missing: add an attribute with position sub")
	}
	if _, ok := c.AttributeAt(Obj); !ok {
		c.failf(keyPath("attributes"), "a clustered relation needs an attribute with position obj")
	}
	if c.AutoCluster && len(c.Indexes) > 0 {
		c.failf(keyPath("indexes"), "with cluster: auto the columns are not known yet; leave indexes out")
	}
	columns := map[string]string{}
	for i, a := range c.Attributes {
		switch at := keyPath("attributes", i, "predicate"); {
		case a.Position == Pre:
			c.failf(keyPath("attributes", i, "position"),
				"a clustered relation has a column for each predicate, and no attribute with position pre")
		case a.Position == Sub:
		case c.AutoCluster && a.Predicate != "":
			c.failf(at, "cluster: auto finds the predicates in the data; remove either it or this predicate")
		case !c.AutoCluster && a.Predicate == "":
			c.failf(at, "%q needs a predicate, like every object attribute of a clustered relation", a.Name)
		case !c.AutoCluster && columns[a.Predicate] != "":
			c.failf(at, "%s already has the column %q", c.notation.formatIRI(a.Predicate), columns[a.Predicate])
		default:
			columns[a.Predicate] = a.Name
		}
	}
}
