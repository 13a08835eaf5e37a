package scenario

// Mapping is the attribute mapping server.
type Mapping struct{}

// SPIntake is how a site gets and rewrites attributes after a login.
type SPIntake struct{}

func (*Scenario) linkMappings() error { return nil }
