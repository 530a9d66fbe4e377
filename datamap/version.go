package datamap

// BaseVersion returns the version of the committed state from which the writer started.
func (w *Writer) BaseVersion() int64 { return w.draft.Version }
