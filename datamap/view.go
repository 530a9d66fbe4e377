package datamap

func (w *Writer) refreshView() error { return nil }
