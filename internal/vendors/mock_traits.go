package vendors

import (
	"strings"

	"github.com/fedrig/fedrig/internal/files/userfile"
)

// Like is how one mock behaves. It has the traits of that mock's protocol. The zero value is the plain mock.
type Like struct {
	// Name and Title are the profile's, if there is one.
	Name, Title string
	SAML        SAML
	OIDC        OIDC
}

// Describe returns what a mock of some kind calls itself.
func (l Like) Describe(kind string) string { return "mock " + strings.TrimSpace(l.Title+" "+kind) }

// Plain is the name of no profile.
const Plain = none

// LikeFor returns the defaults of a profile for one protocol. With no name there are none.
func LikeFor[T Traits](nameOrPath string, from userfile.File) (like Like, err error) {
	if nameOrPath == "" || nameOrPath == Plain {
		return like, nil
	}
	profile, err := Open(nameOrPath, from)
	if err != nil {
		return like, err
	}
	side, err := SideOf[T](profile)
	if err != nil {
		return like, err
	}
	like.Name, like.Title = profile.Name.Value, profile.Title()
	*TraitsOf[T](&like) = side.Traits
	return like, nil
}

// TraitsOf returns those of one protocol.
func TraitsOf[T Traits](like *Like) *T {
	if traits, is := any(&like.SAML).(*T); is {
		return traits
	}
	return any(&like.OIDC).(*T)
}

// Choice is a profile and changes to it, as a user typed them.
type Choice struct {
	// Profile is a built-in name or a file, or empty.
	Profile string
	// Traits are each KEY=VALUE.
	Traits []string
}

// Resolve reads a choice for one protocol. With no profile, its traits go over those of usual.
func Resolve[T Traits](choice Choice, usual Like) (like Like, err error) {
	like = usual
	if choice.Profile != "" {
		if like, err = LikeFor[T](choice.Profile, userfile.File{}); err != nil {
			return like, err
		}
	}
	traits := TraitsOf[T](&like)
	*traits, err = Edit(*traits, choice.Traits...)
	return like, err
}
