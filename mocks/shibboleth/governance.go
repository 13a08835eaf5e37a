package shibboleth

// Governance says what an IdP releases, on whose word, and what record it keeps.
type Governance struct{}

func (*IdP) setUpGovernance(Config) error { return nil }
