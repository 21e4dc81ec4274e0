package builtin

// QuoteIdentifier is quote_ident.
func QuoteIdentifier(name string) string { return quoteIdentifier(name) }
