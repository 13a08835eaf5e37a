package shibboleth

// Aggregation lets an IdP take part in attribute aggregation.
type Aggregation struct{}

type aggregator struct{}

func (*IdP) setUpAggregation(Config) error { return nil }
