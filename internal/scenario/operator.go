package scenario

// Operator runs a federation.
type Operator struct{}

// Membership is a party's place in federations.
type Membership struct{}

// Federated reports whether the party finds its peers through an operator, and is introduced to none.
func (Membership) Federated() bool { return false }

func (*Scenario) linkOperators() error { return nil }
