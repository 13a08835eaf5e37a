package loadtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/login"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/lists"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/reports"
)

// Target is one piece of outside software, with the other side of its logins played by fedrig's test parties. Its fields are the flags of the same names.
//
// With an Issuer it is an OpenID provider. With a URL it is a site: an OpenID Connect client if it has a ClientID, and else a SAML SP. With only Metadata it is a SAML IdP.
type Target struct {
	// Metadata is a file or a URL. EntityID is needed if it holds several, or with ACS in its place.
	Metadata string `yaml:"metadata"`
	EntityID string `yaml:"entity-id"`
	ACS      string `yaml:"acs"`
	// Login is a file of steps through pages that are not ordinary login forms.
	Login string `yaml:"login"`

	Issuer       string `yaml:"issuer"`
	ClientID     string `yaml:"client-id"`
	ClientSecret string
	RedirectURI  string `yaml:"redirect-uri"`
	Scope        string `yaml:"scope"`

	// URL is a page that needs a login, and Expect text that only a logged-in user sees there.
	URL    string `yaml:"url"`
	Expect string `yaml:"expect"`
	// NameID and Attributes, each NAME=VALUE, are the test user's. {n} in them stands for the user's number.
	NameID     string   `yaml:"name-id"`
	Attributes []string `yaml:"attribute"`
	// Sign and Encrypt are as for an IdP in a scenario.
	Sign    string `yaml:"sign"`
	Encrypt string `yaml:"encrypt"`
	// Listen is where a client calls the test provider, whose issuer is BaseURL if that is set.
	Listen  string `yaml:"listen"`
	BaseURL string `yaml:"base-url"`
}

// externalTarget is a Target of one kind.
type externalTarget interface {
	target() Target
	settings() reports.Settings
	// scripts are its journeys. The first is login.
	scripts() []*script
	loginRule() string
	trustAdvice() string
	// check refuses what is wrong whatever the target answers.
	check() error
	open(ctx context.Context, r *runner, parties probe.Parties) (openTarget, error)
}

// openTarget is what has been learnt of one, and is safe for concurrent use.
type openTarget interface {
	// identity is the same for all the shards of a test.
	identity() string
	// close may wait until a time, for the sake of other shards. It may be called again.
	close(ctx context.Context, notBefore time.Time)
}

// OfTarget returns a plan with the journey login. Keep picks among the others that its kind has. One for an IdP or a provider needs Accounts.
func OfTarget(t Target) (*Plan, error) {
	p := &Plan{Users: []int{1, 10, 100}, Rounds: 5, Seed: 1}
	return p, p.setTarget(t)
}

func (p *Plan) setTarget(t Target) (err error) {
	if p.external, err = t.ofItsKind(); err != nil {
		return err
	}
	for _, s := range p.external.scripts() {
		p.unused = append(p.unused, singleJourney(s))
	}
	p.workloads, p.unused = p.unused[:1:1], p.unused[1:]
	return nil
}

func (t Target) ofItsKind() (external externalTarget, err error) {
	var kind string
	var keys []string
	switch {
	case t.Issuer != "":
		external, kind, keys = opTarget{t}, "an OpenID provider", []string{"issuer", "client-id", "redirect-uri", "scope", "login"}
	case t.URL != "" && t.ClientID != "":
		external, kind, keys = rpTarget{t}, "an OpenID Connect client", []string{"url", "client-id", "listen", "base-url", "expect", "name-id", "attribute", "login"}
	case t.URL != "":
		external, kind, keys = spTarget{t}, "a SAML SP", []string{"url", "metadata", "entity-id", "acs", "expect", "name-id", "attribute", "sign", "encrypt", "login"}
	case t.Metadata != "":
		external, kind, keys = idpTarget{t}, "a SAML IdP", []string{"metadata", "entity-id", "login"}
	default:
		return nil, errors.New("no target is named: expected the metadata of an IdP, the issuer of an OpenID provider, or the url of a site")
	}
	for _, setting := range t.given() {
		if !slices.Contains(keys, setting.Key) {
			return nil, fmt.Errorf("%s does not go with %s, for which there are %s", setting.Key, kind, strings.Join(keys, ", "))
		}
	}
	return external, nil
}

func (p *Plan) checkTarget() error {
	if p.external == nil {
		return nil
	}
	return p.external.check()
}

func (t Target) target() Target { return t }

// given lists the fields that are set, apart from the secret.
func (t Target) given() (all reports.Settings) {
	for pair := range slices.Chunk([]string{
		"metadata", t.Metadata, "entity-id", t.EntityID, "acs", t.ACS, "login", t.Login, "issuer", t.Issuer, "client-id", t.ClientID, "redirect-uri", t.RedirectURI,
		"scope", t.Scope, "url", t.URL, "expect", t.Expect, "name-id", t.NameID, "attribute", strings.Join(t.Attributes, ", "),
		"sign", t.Sign, "encrypt", t.Encrypt, "listen", t.Listen, "base-url", t.BaseURL,
	}, 2) {
		if pair[1] != "" {
			all = append(all, reports.Setting{Key: pair[0], Value: agent.WithoutSecrets(pair[1])})
		}
	}
	return all
}

// settings leave out files, whose paths may differ from shard to shard.
func (t Target) settings() (all reports.Settings) {
	for _, setting := range t.given() {
		if setting.Key != "metadata" && setting.Key != "login" {
			all = append(all, reports.Setting{Key: targetPrefix + setting.Key, Value: setting.Value})
		}
	}
	return all
}

func (t Target) addresses() []string {
	return slices.DeleteFunc([]string{t.Metadata, t.Issuer, t.URL, t.ACS}, func(address string) bool { return !metadata.IsWebURL(address) })
}

// Target names the outside software that the plan loads, or is empty.
func (p *Plan) Target() string {
	if p.external == nil {
		return agent.WithoutSecrets(p.Federation)
	}
	variants, err := p.variants()
	if err != nil { // Check tells of it
		variants = []*Plan{p}
	}
	var names []string
	for _, v := range variants {
		t := v.external.target()
		names = lists.AppendNew(names, agent.WithoutSecrets(cmp.Or(t.Issuer, t.URL, t.Metadata)))
	}
	return strings.Join(names, ", ")
}

// externalConnection is an open target, with the way through its pages.
type externalConnection struct {
	openTarget
	// pages is by account, since each remembers that its password was refused.
	pages map[Account]*login.Plan
}

func (r *runner) openExternals(ctx context.Context) error {
	r.externals = map[*Plan]*externalConnection{}
	for i, v := range r.variants {
		same := slices.IndexFunc(r.variants[:i], func(earlier *Plan) bool { return reflect.DeepEqual(earlier.external, v.external) })
		if same >= 0 {
			r.externals[v] = r.externals[r.variants[same]]
			continue
		}
		opened, err := r.openExternal(ctx, v.external)
		if err != nil {
			return err
		}
		r.externals[v] = opened
	}
	return nil
}

func (r *runner) openExternal(ctx context.Context, external externalTarget) (*externalConnection, error) {
	first := r.plan.accountOf(0)
	pages, err := login.Read(login.Settings{User: first.Username, Password: first.Password, TOTPSecret: first.TOTPSecret, Login: external.target().Login})
	if err != nil {
		return nil, err
	}
	opened := &externalConnection{pages: map[Account]*login.Plan{{}: pages.As("", "", nil)}}
	for _, account := range r.plan.Accounts {
		opened.pages[account] = pages.As(account.Username, account.Password, r.codes.For(account.Username, account.TOTPSecret))
	}
	parties, err := probe.NewParties(ambient.Env{}.WithDefaults(), r.State)
	if err != nil {
		return nil, err
	}
	if opened.openTarget, err = external.open(ctx, r, parties); err != nil {
		return nil, err
	}
	return opened, nil
}

// readRole returns the one IdP, or the one SP, in a target's metadata.
func (p *Plan) readRole(ctx context.Context, t Target, kind string, of func(*metadata.Entity) *metadata.Role) (*metadata.Role, error) {
	var file userfile.File
	var err error
	if metadata.IsWebURL(t.Metadata) {
		if file.Data, err = p.fetch(ctx, t.Metadata); err != nil {
			return nil, untestableError{fmt.Errorf("its metadata: %w", err)}
		}
	} else if file, err = userfile.Read(t.Metadata); err != nil {
		return nil, err
	}
	document, err := metadata.Parse(file.Data)
	if err != nil {
		return nil, fmt.Errorf("--metadata: %w", err)
	}
	var found []*metadata.Role
	for _, entity := range document.Entities {
		if of(entity) != nil && (t.EntityID == "" || t.EntityID == entity.ID) {
			found = append(found, of(entity))
		}
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case t.EntityID != "":
		return nil, fmt.Errorf("--metadata holds the %s %q %d times: expected it once", kind, t.EntityID, len(found))
	case len(found) == 0 && t.URL == "" && slices.ContainsFunc(document.Entities, func(e *metadata.Entity) bool { return e.SP != nil }):
		return nil, errors.New("--metadata holds 0 SAML 2.0 IdPs: to load its SP, also give --url, a page there that needs a login")
	}
	return nil, fmt.Errorf("--metadata holds %d SAML 2.0 %ss: expected one, or --entity-id to name one", len(found), kind)
}
