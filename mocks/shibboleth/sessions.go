package shibboleth

// Sessions says when sessions end.
type Sessions struct{}

func (*IdP) setUpSessions(Config) error { return nil }
