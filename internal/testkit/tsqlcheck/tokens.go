package tsqlcheck

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf16"
)

type tokenKind int

const (
	end tokenKind = iota
	word
	quoted
	variable
	number
	text
	symbol
)

// token has words, names and variables in upper case, as a default database compares them.
type token struct {
	kind tokenKind
	text string
}

// tokenSyntax has a group for each kind from word on.
var tokenSyntax = regexp.MustCompile(`^(?:\s+|--[^\n]*|([A-Za-z_]\w*)|(\[(?:[^\]]|\]\])+\])|(@\w+)|` +
	`(\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)|` +
	`('(?:[^']|'')*')|(<>|<=|>=|[-+*/%=<>(),.;]))`)

var reserved = wordSet(`
	ADD ALL ALTER AND ANY AS ASC AUTHORIZATION BACKUP BEGIN BETWEEN BREAK BROWSE BULK BY CASCADE CASE CHECK
	CHECKPOINT CLOSE CLUSTERED COALESCE COLLATE COLUMN COMMIT COMPUTE CONSTRAINT CONTAINS CONTAINSTABLE CONTINUE
	CONVERT CREATE CROSS CURRENT CURRENT_DATE CURRENT_TIME CURRENT_TIMESTAMP CURRENT_USER CURSOR DATABASE DBCC
	DEALLOCATE DECLARE DEFAULT DELETE DENY DESC DISK DISTINCT DISTRIBUTED DOUBLE DROP DUMP ELSE END ERRLVL ESCAPE
	EXCEPT EXEC EXECUTE EXISTS EXIT EXTERNAL FETCH FILE FILLFACTOR FOR FOREIGN FREETEXT FREETEXTTABLE FROM FULL
	FUNCTION GOTO GRANT GROUP HAVING HOLDLOCK IDENTITY IDENTITY_INSERT IDENTITYCOL IF IN INDEX INNER INSERT INTERSECT
	INTO IS JOIN KEY KILL LEFT LIKE LINENO LOAD MERGE NATIONAL NOCHECK NONCLUSTERED NOT NULL NULLIF OF OFF OFFSETS ON
	OPEN OPENDATASOURCE OPENQUERY OPENROWSET OPENXML OPTION OR ORDER OUTER OVER PERCENT PIVOT PLAN PRECISION PRIMARY
	PRINT PROC PROCEDURE PUBLIC RAISERROR READ READTEXT RECONFIGURE REFERENCES REPLICATION RESTORE RESTRICT RETURN
	REVERT REVOKE RIGHT ROLLBACK ROWCOUNT ROWGUIDCOL RULE SAVE SCHEMA SELECT SESSION_USER SET SETUSER SHUTDOWN SOME
	STATISTICS SYSTEM_USER TABLE TABLESAMPLE TEXTSIZE THEN TO TOP TRAN TRANSACTION TRIGGER TRUNCATE TRY_CONVERT
	TSEQUAL UNION UNIQUE UNPIVOT UPDATE UPDATETEXT USE USER VALUES VARYING VIEW WAITFOR WHEN WHERE WHILE WITH
	WRITETEXT`)

func wordSet(words string) map[string]bool {
	set := map[string]bool{}
	for _, word := range strings.Fields(words) {
		set[word] = true
	}
	return set
}

func tokenize(batch string) (tokens []token) {
	for batch != "" {
		national := strings.HasPrefix(batch, "N'")
		if national {
			batch = batch[1:]
		}
		match := tokenSyntax.FindStringSubmatch(batch)
		if match == nil {
			reject("incorrect syntax near %.20q (102)", batch)
		}
		batch = batch[len(match[0]):]
		t := token{tokenKind(slices.Index(match[1:], match[0]) + 1), match[0]}
		switch t.kind {
		case end:
			continue
		case text:
			if !national && strings.ContainsFunc(t.text, func(r rune) bool { return r > 0x7F }) {
				reject("the literal %s loses characters without N", t.text)
			}
			if strings.Contains(t.text, "\\\n") || strings.Contains(t.text, "\\\r\n") {
				reject("a literal loses a backslash at the end of a line")
			}
		case quoted:
			t.text = strings.ReplaceAll(t.text[1:len(t.text)-1], "]]", "]")
			fallthrough
		case word, variable:
			if len(utf16.Encode([]rune(t.text))) > maxIdentifier {
				reject("the name %.20s... is longer than %d (103)", t.text, maxIdentifier)
			}
			t.text = strings.ToUpper(t.text)
		case number, symbol:
		}
		tokens = append(tokens, t)
	}
	return tokens
}

type parser struct {
	tokens []token
	at     int
	// variables and tables are those that the batch has declared so far.
	variables map[string]bool
	tables    map[string][]column
	// cases and queries are the depths of nesting.
	cases, queries int
}

func (p *parser) ahead(n int) token {
	if p.at+n >= len(p.tokens) {
		return token{}
	}
	return p.tokens[p.at+n]
}

func (p *parser) peek() token { return p.ahead(0) }

// sees reports whether the given keywords or symbols come next.
func (p *parser) sees(sequence ...string) bool {
	for i, wanted := range sequence {
		if t := p.ahead(i); t.text != wanted || t.kind != word && t.kind != symbol {
			return false
		}
	}
	return true
}

func (p *parser) accept(sequence ...string) bool {
	seen := p.sees(sequence...)
	if seen {
		p.at += len(sequence)
	}
	return seen
}

func (p *parser) expect(sequence ...string) {
	if !p.accept(sequence...) {
		p.unexpected(strings.Join(sequence, " "))
	}
}

func (p *parser) take(kind tokenKind, what string) string {
	if p.peek().kind != kind {
		p.unexpected(what)
	}
	p.at++
	return p.tokens[p.at-1].text
}

func (p *parser) unexpected(wanted string) {
	reject("incorrect syntax near %q: expected %s (102)", p.spell(p.at, min(p.at+5, len(p.tokens))), wanted)
}

func (p *parser) spell(from, to int) string {
	var texts []string
	for _, t := range p.tokens[from:to] {
		texts = append(texts, t.text)
	}
	return strings.Join(texts, " ")
}

func (p *parser) seesName() bool {
	t := p.peek()
	return t.kind == quoted || t.kind == word && !reserved[t.text]
}

func (p *parser) name() string {
	if !p.seesName() {
		p.unexpected("a name that is not reserved")
	}
	return p.take(p.peek().kind, "")
}

// list reads items between commas.
func list[T any](p *parser, item func() T) []T {
	items := []T{item()}
	for p.accept(",") {
		items = append(items, item())
	}
	return items
}

func enclosedList[T any](p *parser, item func() T) []T {
	p.expect("(")
	items := list(p, item)
	p.expect(")")
	return items
}

func rejectRepeats(names []string, message string) {
	seen := map[string]bool{}
	for _, name := range names {
		if seen[name] {
			reject(message, name)
		}
		seen[name] = true
	}
}
