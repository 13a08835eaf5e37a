package broker

import "github.com/fedrig/fedrig/internal/identity/loa"

// Principal is a user as the proxy knows them.
type Principal struct {
	// User is the proxy's own name for the user.
	User       string
	Level      loa.Level
	Attributes Attributes
}

// LinkedSet is what the accounts that are linked to a login's own bring to it.
type LinkedSet struct {
	ID string
	// HasHome means that one of them is in the home directory, and IsHome that the login's own is that one.
	HasHome, IsHome bool
	HomeAttributes  Attributes
}

// LinkPolicy adds to what a login proved by itself.
type LinkPolicy func(own Principal, set LinkedSet) Principal

// ApplyLinks is the sound LinkPolicy. Linked accounts are one user, and a home account lends the others
// its attributes and lifts level 1 to 1.5.
func ApplyLinks(own Principal, set LinkedSet) Principal {
	linked := own
	linked.User = set.ID
	if !set.HasHome {
		return linked
	}
	linked.Attributes = own.Attributes.withHome(set.HomeAttributes)
	if own.Level == loa.One && !set.IsHome {
		linked.Level = loa.Linked
	}
	return linked
}
