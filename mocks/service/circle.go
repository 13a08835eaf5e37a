package service

// Circle is how a site treats the users of its partners.
type Circle struct{}

func (*Service) setUpCircle() error { return nil }
