// Package control is the HTTP API that changes a running federation.
package control

import (
	"context"
	"fmt"
	"time"

	"github.com/fedrig/fedrig/federation/internal/roles"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/mocks"
)

// Federation is a running federation, as the API and the console work it.
type Federation interface {
	Parties() []Party
	// Party also returns the party's metadata, if it has any.
	Party(name string) (Party, []byte, error)

	Users(party string) (mocks.Users, error)
	PutUser(party string, user mocks.User) error
	RemoveUser(party, username string) error
	// EditUser loses no change that is made beside it.
	EditUser(party, username string, edit func(*mocks.User) error) (mocks.User, error)

	Clients(party string) ([]Client, error)
	PutClient(party string, client mocks.Client) error
	RemoveClient(party, id string) error
	RotateKey(party string) error

	Trusted() []Trust
	AddTrust(ctx context.Context, offer TrustRequest) (Trust, error)
	RemoveTrust(ctx context.Context, id string) error

	Faults() []string
	// FaultsOffered returns those that would break a party of this scenario.
	FaultsOffered() fault.Set
	SetFaults(ctx context.Context, names ...string) error
	SwitchFault(ctx context.Context, name string, on bool) error

	Conditions(party string) (scenario.Conditions, error)
	PutConditions(party string, c scenario.Conditions) error

	Like(party string) (Like, error)
	PutLike(ctx context.Context, party string, choice LikeChoice) error

	ClockOffset() time.Duration
	SetClock(at time.Time)
	AdvanceClock(by time.Duration)

	Reset(ctx context.Context) error
}

// Party is one of the scenario's parties.
type Party struct {
	roles.Party
	// Served is false for real software, and for a party of another process.
	Served bool `json:"served"`
	// Uses names the parties that it sends users or questions to.
	Uses []string `json:"uses"`

	// Outside marks real software. Browsable means that the URL leads to a page.
	Outside, Browsable bool `json:"-"`
	// TakesSPs and TakesIdPs say which entities of added metadata it trusts.
	TakesSPs, TakesIdPs bool `json:"-"`
	// Ordinal is a generated party's number.
	Ordinal int `json:"-"`
}

// Client is an application that is registered with a mock provider.
type Client struct {
	ID           string   `json:"id"`
	Secret       string   `json:"secret"`
	Name         string   `json:"name"`
	RedirectURIs []string `json:"redirect_uris"`
	OIDCClient
	// Configured means that the scenario registers it, so that it cannot be changed.
	Configured bool `json:"configured"`
	// IsParty marks the scenario's own proxy or site, as against the user's software.
	IsParty bool `json:"-"`
}

// OIDCClient is what only an OpenID Connect client has.
type OIDCClient struct {
	PostLogoutRedirectURIs []string `json:"post_logout_redirect_uris,omitempty"`
	BackChannelLogoutURI   string   `json:"backchannel_logout_uri,omitempty"`
	FrontChannelLogoutURI  string   `json:"frontchannel_logout_uri,omitempty"`
	JWKS                   string   `json:"jwks,omitempty"`
	Pairwise               bool     `json:"pairwise,omitempty"`
	JWTAccessTokens        bool     `json:"jwt_access_tokens,omitempty"`
}

// Trust is one metadata document of outside software.
type Trust struct {
	ID string `json:"id"`
	// Source is a URL or a file, or empty for a document that was handed in.
	Source string `json:"source"`
	// Configured means that the scenario or a flag names it, so that a reset brings it back.
	Configured bool `json:"configured"`
	// Waiting is why the URL has not been read yet, or empty once it has.
	Waiting  string   `json:"waiting"`
	Entities []Entity `json:"entities"`
}

// Entity is an SP or an IdP in trusted metadata.
type Entity struct {
	ID   string `json:"entity_id"`
	Name string `json:"name"`
	SP   bool   `json:"sp"`
	IdP  bool   `json:"idp"`
}

// TrustRequest is software to trust, named by a URL, by its metadata, or by an SP's entity ID and ACS URL.
type TrustRequest struct {
	URL      string `json:"url"`
	Metadata string `json:"metadata"`
	EntityID string `json:"entity_id"`
	ACS      string `json:"acs_url"`
	// Wait keeps trying a URL that does not answer.
	Wait bool `json:"wait"`
	// Level is that of its IdPs. Release is what the proxy gives its SPs, and nil for everything.
	Level   string    `json:"level"`
	Release *[]string `json:"release"`
}

type notFoundError struct{ error }

// NotFound is fmt.Errorf for something that a request's path names, and that is not there.
func NotFound(format string, arguments ...any) error {
	return notFoundError{fmt.Errorf(format, arguments...)}
}
