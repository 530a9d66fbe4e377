package view

import (
	"errors"
	"slices"
	"testing"

	"github.com/relrdf/relrdf/internal/fault"
)

func TestYAMLFaults(t *testing.T) {
	tx := begin(t, database(t, example(t, "library.sql")))
	for mapping, want := range map[string]string{
		"Tables: {}":                                              `m.yaml:1:1: unknown key "Tables" in the mapping; did you mean "tables"?`,
		"tables:\n  Book: {}":                                     `m.yaml:2:3: there is no table "Book"; did you mean "book"?`,
		`{"tables": {"books": {}}}`:                               `m.yaml:1:13: there is no table "books"`,
		"tables: {book: {columns: {Title: x}}}":                   `m.yaml:1:27: the table "book" has no column "Title"; did you mean "title"?`,
		"tables: {book: {foreignKeys: {title: x}}}":               `no foreign key "title"; it has publisher_id`,
		"tables: {book: {template: 'b/{isbn}'}}":                  `m.yaml:1:27: the table "book" has no column "isbn"`,
		"tables: {book: {template: 'b/{id'}}":                     `is not closed`,
		"tables: {book: {template: 'a b/{id}'}}":                  `no valid IRIs`,
		"tables: {book: {template: '{title}://x'}}":               `scheme`,
		"tables: {book: {template: {id}}}":                        `put it in quotes`,
		"tables: {book: {class: ex:Book}}":                        `the prefix "ex" is not declared`,
		"tables: {book: {class: A, classes: [B]}}":                `not both`,
		"tables: {book: {hidden: 1}}":                             `true or false`,
		"tables: {book: {}, book: {}}":                            `m.yaml:1:20: "book" is given twice`,
		"tables: {book: {columns: {title: {language: e}}}}":       `not a language tag`,
		"tables: {book: {link: true}}":                            `needs two foreign keys`,
		"tables: {book_author: {link: true, class: A}}":           `cannot have "class"`,
		"tables: {book_author: {link: {from: id}}}":               `no foreign key "id"`,
		"{hideUnlisted: true, tables: {book_author: {link: by}}}": `refers to "book", whose rows the view does not show`,
		"tables:\n  book:\n    template: {id}/x":                  `must be in quotes`,
		"base: relative/":                                         `m.yaml:1:7: base`,
		"tables: {}\n---\ntables: {}":                             `a second YAML document`,
		"tables:\n\tbook:":                                        `m.yaml:2:1:`,
	} {
		wantFault(t, tx, Definition{Mapping: []byte(mapping), MappingName: "m.yaml"}, want)
	}
}

func TestOutlineHasHiddenTablesToo(t *testing.T) {
	v := compile(t, begin(t, database(t, example(t, "library.sql"))),
		"{hideUnlisted: true, tables: {book: , author: , book_author: {link: {to: book_id}}}}")
	var hidden []string
	for _, table := range v.Outline {
		if table.Hidden {
			hidden = append(hidden, table.Name)
		}
		if isLink := table.Name == "book_author"; table.Link != isLink || table.CanLink != isLink ||
			isLink && table.LinkFrom != "author_id" {
			t.Errorf("%+v", table)
		}
	}
	if !slices.Equal(hidden, []string{"loan", "publisher"}) || v.Outline[0].Template != DefaultBase+"author/id={id}" {
		t.Errorf("%+v", v.Outline)
	}
	if len(v.Tables) != 3 || len(v.Alpha(patternOf("?s book#ref-publisher_id ?o")).Sources) != 0 {
		t.Error("a hidden table shows")
	}
}

func FuzzOverrides(f *testing.F) {
	f.Add([]byte(example(f, "library.mapping.yaml")))
	f.Add([]byte(`{"tables": {"a": {"classes": [], "link": false}}}`))
	f.Add([]byte("tables: &t {a: *t, *t : [*t]}"))
	f.Fuzz(func(t *testing.T, text []byte) {
		if _, err := readOverrides(Definition{Mapping: text}); err != nil && !errors.Is(err, fault.ErrInvalid) {
			t.Errorf("%v is not marked as the input's fault", err)
		}
	})
}

func FuzzTemplate(f *testing.F) {
	for _, seed := range []string{"", "a/{b}/{c}", `\{\\{"x\}"}\}`, "{", "{}", `a\`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, template string) {
		if texts, columns, err := parseTemplate(template); err == nil && formatTemplate(texts, columns) != template {
			t.Errorf("%q is read as %q and %q", template, texts, columns)
		}
	})
}
