// Package input reads the files that users load, which are called inputs. An input may be compressed, be in an
// archive or a folder, be in UTF-16, and have a name that does not tell its format or tells the wrong one.
//
// [Reader] takes three steps. First an unpacker (unpack.go, compression.go and archive.go) removes the layers of
// compression and archives, which it recognises by their first bytes, until plain files are left. Then the format
// of each is detected (detect.go) by trying the parsers on its start. Last, the file is parsed. [ReadText] takes
// only the first step, for queries and schemas. docs/formats.md states the rules for users.
package input
