package mocks

// Partners lets an administrator change whom a party trusts while it runs.
type Partners struct{}
