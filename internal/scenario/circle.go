package scenario

// IdPCircle is an IdP's user store, sessions and partners.
type IdPCircle struct{}

// SPCircle is a site's partners, and what it asks of their users.
type SPCircle struct{}

func (*Scenario) linkCircles() error { return nil }
