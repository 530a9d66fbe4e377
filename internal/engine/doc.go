// Package engine keeps the stores and views of one catalog. Package relrdf declares the public API, and calls this
// package and its subpackages to do the work.
//
// An [Engine] is an open catalog with its connections. It creates, opens and drops what the catalog lists. That is of
// two kinds, and both implement [Store]:
//
//   - [Tables] is a store whose quads are in tables of our own, which package datamap reads and writes.
//   - [View] is a read-only mapping of the tables of someone else's database.
//
// A [Handle] is a Store together with a caller's rights on it. Every read starts with [Handle.Read], which gives a
// [Snapshot] of either kind, and every change of quads starts with [Handle.Write]. What only one kind can do is reached
// through [Handle.Tables] or [Handle.View], which refuse the other kind and restricted handles.
//
// Features are packages that take a Handle, and this package imports none of them: query, load, export, reasoning and
// advice are below this folder, and relayout and archive are beside it.
package engine
