package sparql

import (
	"cmp"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/charset"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/lexical"
	"github.com/relrdf/relrdf/rdf"
)

// These are the limits on a request.
const (
	// MaxLength is the longest text, in bytes.
	MaxLength = 64 << 20
	// MaxNesting is how deep brackets of any kind may nest.
	MaxNesting = 1000
	// MaxDepth bounds operators that each take the one before as their input:
	// OPTIONAL, MINUS, BIND, AS and arithmetic. Triple patterns, UNION, ||, &&,
	// IN and VALUES are lists, and do not count.
	MaxDepth = 10_000

	// maxMemory bounds the parsed request, which prefixes and lists of objects can
	// make far larger than the text. The costs are in bytes.
	maxMemory  = 1 << 30
	tokenCost  = 64
	tripleCost = 256
)

// Options configures the parser.
type Options struct {
	// Name names the text in errors. The default is "query" or "update".
	Name string
	// Base resolves relative IRIs. Without one they are errors.
	Base string
	// Check, if set, is called for each function call outside SERVICE. An error from it rejects the request.
	Check func(*Call) error
	// DefaultGraphAlias, if set, is an IRI that means the default graph after the keyword GRAPH.
	DefaultGraphAlias string
	// Stopped, if set, is called periodically. An error from it stops the parser.
	Stopped func() error
	// Bindings gives terms to variables, each of which the text must use and must not assign. The terms take their
	// place in all patterns and expressions. A query's projections, group keys and template keep the variables, which
	// nothing binds, so the caller must fill them in. The solutions of an update's WHERE clause do bind them.
	Bindings map[Var]rdf.Term
}

// ParseQuery parses a query. An error in the text is a *SyntaxError.
func ParseQuery(text string, options Options) (*Query, error) {
	return parse(text, options, "query", (*parser).bindQuery)
}

// ParseUpdate parses an update request. An error in the text is a *SyntaxError.
func ParseUpdate(text string, options Options) (*Update, error) {
	return parse(text, options, "update", (*parser).bindUpdate)
}

// ParseExpr parses what [FormatExpr] writes, or any SPARQL expression without
// aggregates, which may follow BASE and PREFIX clauses.
func ParseExpr(text string) (Expr, error) {
	return parse(text, Options{}, "expression", func(p *parser) Expr {
		p.prologue()
		e := exprParser{p}.expression()
		p.expectEnd("an operator or the end of the expression")
		return e
	})
}

// parser holds what all parts of the grammar share, and reads terms, the prologue and the query forms. The larger
// parts of the grammar have types of their own, which embed it: exprParser, tripleParser, groupParser, levelParser
// and updateParser.
type parser struct {
	lexer
	binder
	// check and defaultGraphAlias are those of Options.
	check             func(*Call) error
	defaultGraphAlias string

	base     string
	usedBase bool
	prefixes map[string]string
	declared string // the prologue for SERVICE, once it is asked for

	// depth is the length of the current chain of operators; see MaxDepth.
	depth int

	// scope lists the variables that the open groups bind, repeats included.
	scope []Var
	// aggregates is nil wherever aggregates are not allowed.
	aggregates *aggregateList
	// volatileCalls counts the calls that give a new value each time.
	volatileCalls int

	madeUp int // counts hidden variables and anonymous blank nodes
	// block numbers the current basic graph pattern or INSERT DATA.
	block, blocks int
	patternLabels map[string]labelUse
	dataLabels    map[string]int
}

func parse[T any](text string, options Options, what string, production func(*parser) T) (T, error) {
	var none T
	options.Name = cmp.Or(options.Name, what)
	if len(text) > MaxLength {
		return none, fmt.Errorf("%s: the text is longer than the limit of %d MiB", options.Name, MaxLength>>20)
	}
	if options.Base != "" {
		if err := iri.Check(options.Base); err != nil {
			return none, fmt.Errorf("%s: bad base IRI: %w", options.Name, err)
		}
	}
	text = strings.TrimPrefix(text, charset.ByteOrderMark)
	start := parser{
		lexer: lexer{name: options.Name, text: text, formatted: what == "expression", stopped: options.Stopped},
		base:  options.Base, check: options.Check, defaultGraphAlias: options.DefaultGraphAlias,
		binder: binder{terms: options.Bindings},
	}
	result, failure := run(start, production)
	if failure == nil {
		return result, nil
	}
	// SPARQL 1.1 allows \u escapes anywhere, but replacing them first would
	// move every position and turn "\u0022" into a quote that ends its string.
	// So that is only a second try.
	if decoded, changed := decodeCodePoints(start.text); changed {
		start.text, start.decoded = decoded, true
		if result, again := run(start, production); again == nil {
			return result, nil
		}
	}
	return none, failure
}

// run turns the panic that abandons a parse back into an error.
func run[T any](p parser, production func(*parser) T) (result T, failure error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case *SyntaxError:
			failure = cause
		case bindingFault:
			failure = cause.error
		default:
			failure = newSyntaxError(p.name, p.text, p.tok.start, fmt.Sprint("internal error in the parser: ", cause))
		}
	}()
	if !utf8.ValidString(p.text) {
		p.failAt(charset.IndexInvalid(p.text), "the text is not valid UTF-8")
	}
	p.next()
	return production(&p), nil
}

func decodeCodePoints(text string) (decoded string, changed bool) {
	if !strings.Contains(text, `\u`) && !strings.Contains(text, `\U`) {
		return text, false
	}
	var out strings.Builder
	for {
		i := strings.IndexByte(text, '\\')
		if i < 0 || i == len(text)-1 {
			return out.String() + text, changed
		}
		out.WriteString(text[:i])
		r, length, err := lexical.UChar(text[i:])
		if err == nil {
			out.WriteRune(r)
			changed = true
		} else {
			length = 2
			out.WriteString(text[i : i+length])
		}
		text = text[i+length:]
	}
}

// beginChain starts to measure a chain of operators apart from its siblings.
// Its result goes to endChain.
func (p *parser) beginChain() int {
	siblings := p.depth
	p.depth = 0
	return siblings
}

func (p *parser) endChain(siblings int) { p.depth = max(p.depth, siblings) }

// deepen counts an operator that wraps all of its chain so far.
func (p *parser) deepen() {
	if p.depth++; p.depth > MaxDepth {
		p.fail("more than the limit of %d OPTIONAL, MINUS, BIND, AS or arithmetic operators in a row", MaxDepth)
	}
}

// IsUpdate reports whether a text starts like an update. The rest of the text need not be valid.
func IsUpdate(text string, options Options) bool {
	update, _ := parse(text, options, "request", func(p *parser) bool { // a faulty prologue starts nothing
		p.prologue()
		return p.atOperation()
	})
	return update
}

// separated reads the rest of a list that starts with first and has a symbol between its items. It returns nil if
// first is the only item.
func separated[T any](p *parser, first T, symbol string, item func() T) []T {
	if !p.is(symbol) {
		return nil
	}
	items := []T{first}
	for p.accept(symbol) {
		items = append(items, item())
	}
	return items
}
