package mocks

// Membership makes a party trust the members of federations.
type Membership struct{}
