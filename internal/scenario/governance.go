package scenario

// Metadirectory feeds a directory from registries.
type Metadirectory struct{}

// Gate is the roaming gate.
type Gate struct {
	Entity `yaml:",inline"`
}

// IdPGovernance is what an IdP releases, on whose word, and what record it keeps.
type IdPGovernance struct{}

// SPGovernance is the record that a site keeps.
type SPGovernance struct{}

func (*Scenario) linkGovernance() error { return nil }
