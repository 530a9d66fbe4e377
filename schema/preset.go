package schema

import (
	"embed"
	"fmt"
	"slices"
	"strings"
)

// DefaultPreset is the preset that a store uses if no schema is named.
const DefaultPreset = "vertical"

//go:embed presets/*.schema.yaml
var presetFiles embed.FS

// PresetNames lists the presets.
func PresetNames() []string { return []string{"triple", "vertical", "hybrid", "clustered"} }

// IsPreset reports whether name is a preset's.
func IsPreset(name string) bool { return slices.Contains(PresetNames(), name) }

// PresetFile returns a preset's schema file, with its comments.
func PresetFile(name string) ([]byte, error) {
	if !IsPreset(name) {
		return nil, fmt.Errorf("there is no preset %q; the presets are %s", name, strings.Join(PresetNames(), ", "))
	}
	return presetFiles.ReadFile("presets/" + name + ".schema.yaml")
}

// Preset returns the preset of that name.
func Preset(name string) (*Logical, error) {
	text, err := PresetFile(name)
	if err != nil {
		return nil, err
	}
	return Parse(name, text)
}

// WithMinRows returns a copy of l whose data-driven and auto-clustered relations
// all have the given threshold. A low one lets a few triples reach typed and
// wide tables.
func (l *Logical) WithMinRows(minRows int) *Logical {
	changed := *l
	changed.Relations = slices.Clone(l.Relations)
	for i := range changed.Relations {
		if r := &changed.Relations[i]; r.DataDriven() || r.AutoCluster {
			r.MinRows = minRows
		}
	}
	return &changed
}
