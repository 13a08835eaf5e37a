// Package op is the role of an OpenID provider, for the mock and for the proxy. Its Host logs users in and out.
package op

import (
	"cmp"
	"crypto"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/store/expiring"
	"github.com/fedrig/fedrig/internal/vendors"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
)

// The endpoints, below the issuer.
const (
	AuthorizationPath = "/authorize"
	TokenPath         = "/token"
	UserInfoPath      = "/userinfo"
	KeysPath          = "/keys"
	PARPath           = "/par"
	RevocationPath    = "/revoke"
	IntrospectionPath = "/introspect"
	RegistrationPath  = "/register"
	EndSessionPath    = "/end-session"
)

// CodeLifetime is the most that RFC 6749 4.1.2 recommends.
const CodeLifetime = 10 * time.Minute

const (
	tokenLifetime   = time.Hour
	refreshLifetime = 30 * 24 * time.Hour
	pushedLifetime  = time.Minute
)

// Host is the party that has the users and their sessions.
type Host interface {
	// Authenticate ends in Provider.Grant or Provider.Refuse, perhaps during a later request.
	Authenticate(w http.ResponseWriter, r *http.Request, request Request, client Client)
	// Session returns the browser's, or "".
	Session(r *http.Request) web.SessionID
	// LogOut ends a session, which may be "", and has Provider.EndSession called. The browser then goes on to next, if that is set.
	LogOut(w http.ResponseWriter, r *http.Request, session web.SessionID, next string)
	Frame(r *http.Request, title string) page.Frame
}

// Config describes a provider. Its issuer is Base, unless Issuer spells that otherwise.
type Config struct {
	Env    ambient.Env
	Base   web.Base
	Issuer string
	Routes *http.ServeMux
	Faults fault.Set
	// Place holds whatever replicas must share.
	Place   expiring.Place
	Host    Host
	Clients *Registry
	Key     crypto.Signer
	// Salt is the secret behind pairwise subjects. With PairwiseOnly, every client gets those.
	Salt         []byte
	PairwiseOnly bool
	ACRValues    []string
	// Implicit adds the implicit and hybrid flows, and OpenRegistration lets anybody register a client.
	Implicit, OpenRegistration bool
	// Traits make it like a vendor's.
	Traits vendors.OIDC
}

// Provider is safe for concurrent use.
type Provider struct {
	config Config
	send   oidc.Sender
	steps  Steps
	// tokenLifetime and refreshLifetime are the constants, unless a trait says otherwise.
	tokenLifetime, refreshLifetime time.Duration

	mutex sync.RWMutex
	// keys has the one that signs last.
	keys []oidc.Key

	grants        *expiring.Map[grant]
	codes         *expiring.Map[issuedCode]
	accessTokens  *expiring.Map[accessToken]
	refreshTokens *expiring.Map[refreshToken]
	pushed        *expiring.Map[pushedRequest]
	assertionIDs  *expiring.Map[bool]
	registered    *expiring.Map[registration]
	participants  *expiring.Map[[]participant]
	// endedSessions holds the sid of each participant that has been logged out.
	endedSessions *expiring.Map[bool]
	// offlineUsers holds those who have had the one refresh token that some vendors give.
	offlineUsers *expiring.Map[bool]
}

// Steps are the parts of a provider that a fault may wrap.
type Steps struct {
	// Matches compares a redirect URI with a registered one.
	Matches func(registered, sent string) bool
	Sign    func(key oidc.Key, header, claims oidc.Object) (string, error)
	Respond func(response oidc.Response, w http.ResponseWriter, r *http.Request)
	// NewSecret makes a code or a token, and Pairwise a subject.
	NewSecret func() string
	Pairwise  func(salt []byte, sector, user string) string
}

// New adds a provider's endpoints to its routes.
func New(config Config) (*Provider, error) {
	if config.Issuer == "" {
		config.Issuer = config.Base.URL("")
	}
	config.PairwiseOnly = config.PairwiseOnly || config.Traits.Pairwise.Value
	p := &Provider{
		config: config, send: oidc.NewSender(config.Env.Client),
		tokenLifetime: config.Traits.Lifetime(tokenLifetime), refreshLifetime: cmp.Or(config.Traits.RefreshLifetime.Value, refreshLifetime),
	}
	p.steps = fault.Decorate(config.Faults, Steps{
		Matches: matchesRedirectURI, Respond: oidc.Response.Send, NewSecret: config.Env.Token, Pairwise: pairwiseSubject,
		Sign: func(key oidc.Key, header, claims oidc.Object) (string, error) {
			return key.Sign(header, claims.Bytes())
		},
	})
	p.grants = newTable[grant](config, "grants", refreshLifetime)
	p.codes = newTable[issuedCode](config, "codes", tokenLifetime) // a second use must be told from an unknown code
	p.accessTokens = newTable[accessToken](config, "access-tokens", p.tokenLifetime)
	p.refreshTokens = newTable[refreshToken](config, "refresh-tokens", p.refreshLifetime)
	p.offlineUsers = expiring.New[bool](config.Env.Now, refreshLifetime, web.Capacity)
	p.pushed = newTable[pushedRequest](config, "pushed-requests", pushedLifetime)
	p.assertionIDs = newTable[bool](config, "client-assertions", maxAssertionLifetime+oidc.ClockSkew)
	p.registered = newTable[registration](config, "registrations", refreshLifetime)
	p.participants = newTable[[]participant](config, "participants", web.SessionLifetime)
	p.endedSessions = newTable[bool](config, "ended-sessions", web.SessionLifetime)
	p.route()
	return p, p.RotateKey(config.Key)
}

func newTable[T any](config Config, name string, lifetime time.Duration) *expiring.Map[T] {
	return expiring.New[T](config.Env.Now, lifetime, web.Capacity).Share(config.Place.Named(name))
}

func (p *Provider) route() {
	routes := p.config.Routes
	routes.HandleFunc("GET "+AuthorizationPath, p.authorize)
	routes.HandleFunc("POST "+AuthorizationPath, p.repeatByGET(AuthorizationPath))
	routes.HandleFunc("GET "+EndSessionPath, p.endSession)
	routes.HandleFunc("POST "+EndSessionPath, p.repeatByGET(EndSessionPath))
	routes.HandleFunc("POST "+confirmLogoutPath, p.confirmLogout)
	p.routeWithCORS(oidc.DiscoveryPath, p.discovery, http.MethodGet)
	p.routeWithCORS(KeysPath, p.publishKeys, http.MethodGet)
	p.routeWithCORS(UserInfoPath, p.userInfo, http.MethodGet, http.MethodPost)
	p.routeWithCORS(TokenPath, p.forClient(p.token), http.MethodPost)
	p.routeWithCORS(PARPath, p.forClient(p.push), http.MethodPost)
	p.routeWithCORS(RevocationPath, p.forClient(p.revoke), http.MethodPost)
	routes.HandleFunc("POST "+IntrospectionPath, p.forClient(p.introspect))
	if p.config.OpenRegistration {
		routes.HandleFunc("POST "+RegistrationPath, p.register)
		routes.HandleFunc("GET "+RegistrationPath+"/{client}", p.manageRegistration)
		routes.HandleFunc("DELETE "+RegistrationPath+"/{client}", p.manageRegistration)
	}
}

// routeWithCORS opens an endpoint to the scripts of any site. None of these reads a cookie.
func (p *Provider) routeWithCORS(path string, serve http.HandlerFunc, methods ...string) {
	for _, method := range append(methods, http.MethodOptions) {
		p.config.Routes.HandleFunc(method+" "+path, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Access-Control-Allow-Origin", "*")
			w.Header().Set("Access-Control-Expose-Headers", "WWW-Authenticate, "+web.DiagnosisHeader)
			if r.Method != http.MethodOptions {
				serve(w, r)
				return
			}
			w.Header().Set("Access-Control-Allow-Headers", "Authorization, *")
			w.Header().Set("Access-Control-Allow-Methods", "GET, POST")
			w.WriteHeader(http.StatusNoContent)
		})
	}
}

// RotateKey signs with a key from now on. The one before it stays published (Core 10.1.1).
func (p *Provider) RotateKey(signer crypto.Signer) error {
	key, err := oidc.NewKey(signer)
	if err != nil {
		return err
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	others := slices.DeleteFunc(slices.Clone(p.keys), func(old oidc.Key) bool { return old.Public.KeyID == key.Public.KeyID })
	p.keys = slices.Concat(others[max(len(others)-1, 0):], []oidc.Key{key})
	return nil
}

func (p *Provider) publishedKeys() []oidc.Key {
	p.mutex.RLock()
	defer p.mutex.RUnlock()
	return p.keys
}

func (p *Provider) signingKey() oidc.Key {
	keys := p.publishedKeys()
	return keys[len(keys)-1]
}

func (p *Provider) publishKeys(w http.ResponseWriter, _ *http.Request) {
	oidc.WriteJSON(w, http.StatusOK, oidc.PublicSet(p.publishedKeys()...))
}
