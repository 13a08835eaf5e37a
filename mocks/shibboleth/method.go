package shibboleth

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/internal/samlparty"
	"github.com/fedrig/fedrig/mocks/internal/signin"
)

// LoginMethod is a way to log in. Without a Factor, it takes the test password whatever its title and level of assurance.
type LoginMethod struct {
	Title     string
	Assurance mocks.Assurance
	Factor    Factor
}

// Factor is what a login method takes beside the password, or in its place.
type Factor string

// The factors. A passkey is enrolled with the password, lasts until the IdP stops, and needs the IdP at a name, not at an IP address.
const (
	TOTP    Factor = "totp"
	Passkey Factor = "passkey"
)

// Method is a LoginMethod whose level is given by its number.
type Method struct{ Title, Level string }

func methodsOf(config Config, authenticator *signin.Authenticator) (methods []signin.Method, err error) {
	add := func(title string, typed mocks.Assurance, text string) {
		if typed == loa.None && text == "" {
			typed, text = config.Assurance, config.Level
		}
		level, problem := samlparty.Level(typed, text)
		if problem != nil {
			err = errors.Join(err, fmt.Errorf("the login method %q: %w", title, problem))
		}
		methods = append(methods, signin.Method{Title: title, Level: cmp.Or(level, loa.Two)})
	}
	for _, method := range config.LoginMethods {
		add(method.Title, method.Assurance, "")
		switch added := &methods[len(methods)-1]; method.Factor {
		case "":
		case TOTP:
			*added = authenticator.WithTOTP(*added)
		case Passkey:
			*added = authenticator.WithPasskey(*added)
		default:
			err = errors.Join(err, fmt.Errorf("the login method %q has the factor %q: expected totp or passkey", method.Title, method.Factor))
		}
	}
	for _, method := range config.Methods {
		add(method.Title, loa.None, method.Level)
	}
	if len(methods) == 0 {
		add("Password", loa.None, "")
	}
	return methods, err
}

// passwordMethod is for clients that can send only a password: ECP and identity selectors.
// If every method needs more, such a login has at most level 2.
func (i *IdP) passwordMethod() signin.Method {
	for _, method := range i.authenticator.Methods {
		if method.Start == nil && method.AfterPassword == nil {
			return method
		}
	}
	return signin.Method{Title: "Password", Level: min(i.authenticator.Methods[0].Level, loa.Two)}
}

func (i *IdP) highest() (level loa.Level) {
	for _, method := range i.authenticator.Methods {
		level = max(level, method.Level)
	}
	return level
}
