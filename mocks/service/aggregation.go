package service

// Aggregation lets a site gather attributes from several IdPs.
type Aggregation struct{}

type aggregator struct{}

// gathered is what a session holds of that.
type gathered struct{}

func (*Service) setUpAggregation() error { return nil }
