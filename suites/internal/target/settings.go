// Package target is how a suite reaches the software under test.
package target

import (
	"context"
	"log/slog"
	"net/http"
	"slices"
	"time"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/login"
	"github.com/fedrig/fedrig/internal/agent/network"
	"github.com/fedrig/fedrig/internal/identity/totp"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// Flags is what the user said of the target. suites.Target converts to it, and documents the fields.
type Flags struct {
	Metadata, SPMetadata, EntityID string
	User, Password, Login          string
	URL, Expect, NameID            string
	Logout                         string
	Attributes                     []string
	Response, Cert, Key            string
	Audience                       string
	At                             time.Time
	CACert                         string
	Insecure                       bool
	Listen                         string
	Driver, Chromium               string
	TOTPSecret                     string
	Passkey                        bool
	ACS                            string
	IdPInitiated, IdPValues        bool
	StartURL                       string
	Resolve, Headers               []string
	ClientCert, ClientKey          string

	Issuer, ClientID, ClientSecret              string
	SecondClientID, SecondClientSecret          string
	RedirectURI                                 string
	Register                                    bool
	CodeLifetime                                time.Duration
	BaseURL                                     string
	Wait                                        time.Duration
	BackChannelLogoutURI, FrontChannelLogoutURI string
}

// Settings is all that a suite is opened with.
type Settings struct {
	Flags
	// BuiltIn means that no target was named, so the suite starts one of our own, broken by Faults.
	BuiltIn bool
	Faults  []string
	State   string
	// Profile is as the user gave it.
	Profile check.Profile
	// Timeout bounds one check.
	Timeout time.Duration
	// MaxRate, unless it is zero, is the most requests a second.
	MaxRate float64
	Log     *slog.Logger
	// WrapNetwork, if set, lets a test disturb the way to the target.
	WrapNetwork func(http.RoundTripper) http.RoundTripper
}

// LoginSettings are the flags that get through a target's pages, but for the passkeys.
func (f Flags) LoginSettings() login.Settings {
	return login.Settings{User: f.User, Password: f.Password, TOTPSecret: f.TOTPSecret, Login: f.Login, Troubled: isTroubled}
}

func isTroubled(ctx context.Context) bool {
	t := check.Of(ctx)
	return t != nil && t.Troubled()
}

func (f Flags) network() network.Settings {
	return network.Settings{CACert: f.CACert, Insecure: f.Insecure, ClientCert: f.ClientCert, ClientKey: f.ClientKey, Resolve: f.Resolve, Headers: f.Headers}
}

// addresses holds every flag that may be a URL of the target.
func (f Flags) addresses() []string {
	return []string{f.Metadata, f.SPMetadata, f.URL, f.Logout, f.Response, f.ACS, f.StartURL, f.Issuer, f.BackChannelLogoutURI, f.FrontChannelLogoutURI}
}

// Secrets returns what the flags hold that no output may show. Each browser hides its own cookies, and keys are never recorded.
func (f Flags) Secrets() agent.Secrets {
	secrets := agent.Secrets{f.Password, f.TOTPSecret, f.ClientSecret, f.SecondClientSecret}
	if f.Password != "" {
		secrets = append(secrets, f.User+":"+f.Password) // as in HTTP Basic authentication
	}
	if key, err := totp.Parse(f.TOTPSecret); err == nil {
		secrets = append(secrets, key.Secret())
	}
	return slices.Concat(secrets, agent.SecretsIn(f.addresses()...), network.HeaderSecrets(f.Headers))
}
