package scenario

// Linking is the linking service.
type Linking struct {
	Entity `yaml:",inline"`
}

// IdPAggregation is an IdP's part in attribute aggregation.
type IdPAggregation struct{}

// SPAggregation is a site's part in attribute aggregation.
type SPAggregation struct{}

func (*Scenario) linkAggregation() error { return nil }
