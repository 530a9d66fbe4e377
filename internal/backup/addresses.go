package backup

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/redact"
	"github.com/relrdf/relrdf/migrations"
)

// maskPasswords leaves a URL that has no secret exactly as it is.
func maskPasswords(all *catalog.Contents) {
	mask := func(url *string) {
		if shown := backends.Redact(*url); strings.Contains(shown, redact.Mask) {
			*url = shown
		}
	}
	for i := range all.Backends {
		mask(&all.Backends[i].URL)
	}
	for i := range all.Views {
		mask(&all.Views[i].URL)
	}
}

func lacksPassword(url string) bool {
	_, isFile := backends.File(url)
	return !isFile && strings.Contains(url, redact.Mask) && backends.Redact(url) == url
}

// planSources gives views their new URLs, and warns of each URL whose password the backup lacks.
func (r *restorer) planSources(all *catalog.Contents) error {
	for _, name := range slices.Sorted(maps.Keys(r.Sources)) {
		i := slices.IndexFunc(all.Views, func(row migrations.View) bool { return row.Name == name })
		if i < 0 {
			return fault.Invalidf("the backup has no view %q", name)
		} else if all.Views[i].URL == "" {
			return fault.Invalidf("the view %q reads a backend; give that backend the new URL", name)
		}
		url, err := newURL(r.Sources[name])
		if err != nil {
			return fmt.Errorf("view %q: %w", name, err)
		}
		all.Views[i].URL = url
	}
	const lacks = "the backup lacks the password of the %s %q; give it with 'relrdf %[1]s set %[2]s %sURL'"
	for _, row := range all.Backends {
		if lacksPassword(row.URL) {
			r.warnings = append(r.warnings, fmt.Sprintf(lacks, "backend", row.Name, ""))
		}
	}
	for _, row := range all.Views {
		if lacksPassword(row.URL) {
			r.warnings = append(r.warnings, fmt.Sprintf(lacks, "view", row.Name, "--source "))
		}
	}
	return nil
}

// newURL returns a URL as the catalog is to keep it. A restore does not connect to every one, so this checks its form.
func newURL(url string) (string, error) {
	if err := backends.Check(url); err != nil {
		return "", fault.Invalid(err)
	}
	return backends.Absolute(url)
}
