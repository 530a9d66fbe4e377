package engine

// SaveWorkloads writes the queries that this process has recorded to the catalog, if that takes no long wait.
func (e *Engine) SaveWorkloads() { e.workloads.Save() }
