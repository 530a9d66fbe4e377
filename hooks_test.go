package relrdf

// Plain returns options that turn every optimisation off, or leave them on.
func Plain(plain bool) QueryOptions { return QueryOptions{plain: plain} }
