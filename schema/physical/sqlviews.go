package physical

import (
	"slices"
	"strings"
	"unicode"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/schema"
)

// textIndexPrefix is the number of characters that the index on the text of terms holds, where it cannot hold all.
const textIndexPrefix = 191

// TextIndex returns the index by which the SQL views find a term from its text. It reports false if the database can
// have none. A store that an earlier release made may lack it, so nothing else may rely on it.
func (p *Schema) TextIndex(names Names) (dialect.Index, bool) {
	if p.Dialect.Limits().NoTextIndexes || p.Sharding != nil {
		return dialect.Index{}, false
	}
	syntax := dialect.ViewSyntaxOf(p.Dialect)
	return dialect.Index{
		Name: names.claim(p.TermsTable + "_text"), Table: p.TermsTable,
		Parts:      []dialect.IndexPart{{Column: "lex", Prefix: textIndexPrefix}},
		Expression: syntax.TermText(""), Method: syntax.IndexMethod,
	}, true
}

// UsedHoldings is like PossibleHoldings for a pattern with a constant predicate, but leaves out the tables that have
// never had that predicate. Its result can change only when Structure does.
func (p *Schema) UsedHoldings(pattern schema.Pattern) (holdings []Holding, overlap bool) {
	holdings, overlap = p.PossibleHoldings(pattern)
	return slices.DeleteFunc(holdings, func(h Holding) bool {
		return p.stats[p.keyFor(h.table, h.Relation, pattern[schema.Pre].Term.Value)] == nil
	}), overlap
}

// Structure holds counts that only grow within a generation, and that most writes leave alone.
type Structure struct {
	// Tables counts the data tables, and Scales adds up the scales of their columns.
	Tables, Scales int
	// Uses rises when a table first gets a predicate.
	Uses int
}

// Structure returns the counts by which a writer tells that the SQL views may have to change.
func (p *Schema) Structure() Structure {
	s := Structure{Tables: len(p.Tables), Uses: len(p.stats)}
	for _, t := range p.Tables {
		for i := range t.Columns {
			s.Scales += t.Columns[i].Scale
		}
	}
	return s
}

// SnakeName turns text such as birthDate into a name such as birth_date, of at most the given number of bytes.
func SnakeName(d dialect.Dialect, text string, bytes int) string {
	letters := []rune(nameWords(text))
	var name strings.Builder
	for i, r := range letters {
		if i > 0 && unicode.IsUpper(r) && letters[i-1] != '_' &&
			(!unicode.IsUpper(letters[i-1]) || i+1 < len(letters) && unicode.IsLower(letters[i+1])) {
			name.WriteByte('_')
		}
		// Going through upper case folds letters that a database takes for one, such as the two sigmas.
		name.WriteRune(unicode.ToLower(unicode.ToUpper(r)))
	}
	return strings.TrimRight(clipName(nameFor(d, name.String()), bytes), "_")
}
