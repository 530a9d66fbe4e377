// Package input opens files as people have them: compressed, in archives and
// folders, in UTF-16, and under names that say nothing or mislead.
//
// Reading has three steps. An unpacker (unpack.go, compression.go, archive.go)
// peels off layers, which it knows by their first bytes, until plain files are
// left. Detection (detect.go) tries the parsers on the start of each. Then
// [Reader] parses it. [ReadText] takes only the first step, for queries and
// schemas. docs/formats.md states the rules for users.
package input
