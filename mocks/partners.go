package mocks

// Partners lets an administrator change whom a party trusts while it runs, on the page /partners.
type Partners struct {
	// Password is the administrator's. With none, the page changes nothing.
	Password string
	// Candidates, if set, returns the metadata of parties that the page offers to add. It is called once, when first needed.
	Candidates func() [][]byte
	// File, if set, keeps the changes from one start to the next.
	File string
}
