package service

// Governance is the record that a site keeps of who got in.
type Governance struct{}

func (*Service) setUpGovernance() error { return nil }
