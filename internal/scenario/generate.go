package scenario

// Repetition lets one entry stand for many parties.
type Repetition struct{}

func (*Scenario) generateParties() error { return nil }
