package mocks

// SAML is what the mock IdP and the mock site have in common.
type SAML struct {
	Entity Entity
	// Levels replaces the class URIs of some levels of assurance.
	Levels []LevelURI
	// Faults are names from `fedrig faults`. Those of other roles do nothing.
	Faults []string
	// These change whom the party trusts while it runs. Both are optional.
	Partners   *Partners
	Membership *Membership
}

// LevelURI gives a level of assurance, "1", "1.5", "2", "3" or "4", its authentication context class.
type LevelURI struct{ Level, URI string }
