package service

// Intake is how a site gets and rewrites attributes after a login.
type Intake struct{}

func (*Service) setUpIntake() error { return nil }
