package tracer_test

import (
	"encoding/xml"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	crewjam "github.com/crewjam/saml"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/federation/internal/tracer"
	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/inspect"
	"github.com/fedrig/fedrig/internal/metadata"
	"github.com/fedrig/fedrig/internal/state"
	"github.com/fedrig/fedrig/internal/tap"
	"github.com/fedrig/fedrig/internal/userfile/filetest"
	"github.com/fedrig/fedrig/internal/xmlsec"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
)

const (
	password = "test-password"
	path     = "/_console/trace"
)

func TestMain(m *testing.M) { filetest.ShareState(m) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// stage is the default scenario with a tracer, and an SP of other people's making that it trusts.
type stage struct {
	*tracer.Tracer
	t          *testing.T
	federation *federation.Federation
	outside    *crewjam.ServiceProvider
	// pages is the address of the tracer's pages.
	pages string
}

func newStage(t *testing.T, faults ...string) *stage {
	t.Helper()
	judge := func(c inspect.Case) []reports.Check { return suites.Judge(federation.Message(c)) }
	fixed := &fixedStage{credentials: map[string]tracer.Credentials{}}
	s := &stage{t: t, Tracer: tracer.New(tracer.Config{Stage: fixed, Judge: judge, Path: path})}
	site, pages := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})), httptest.NewServer(s.Tracer)
	t.Cleanup(site.Close)
	t.Cleanup(pages.Close)
	s.pages, s.outside = pages.URL+path, &crewjam.ServiceProvider{EntityID: "https://outside.example/sp", AcsURL: *must(url.Parse(site.URL + "/acs"))}
	described := must(xml.Marshal(s.outside.Metadata()))
	fixed.outsiders = must(metadata.Parse(described)).Entities
	var recording atomic.Bool
	s.federation = must(federation.Start(t.Context(), must(federation.Load("logins4life")), federation.Options{
		Faults: faults, Trust: []string{filetest.Write(t, "sp.xml", string(described))}, Record: func(e federation.Exchange) {
			if recording.Load() && !strings.HasSuffix(e.URL, "/metadata") {
				s.Record(tap.Exchange(e))
			}
		},
	}))
	t.Cleanup(func() { _ = s.federation.Close() })
	for _, p := range s.federation.Parties() {
		fixed.parties = append(fixed.parties, tracer.Party{Name: p.Name, Title: p.Title, Role: p.Role, URL: p.URL})
		var c tracer.Credentials
		for _, address := range []string{p.Metadata, p.SPMetadata} {
			if address != "" {
				c.Metadata = append(c.Metadata, []byte(get(address)))
				c.Keys = []xmlsec.KeyPair{must(must(state.Open("", "logins4life")).Key(p.Name, state.RSA))}
			}
		}
		fixed.credentials[p.Name] = c
	}
	recording.Store(true)
	return s
}

func get(address string) string {
	response := must(http.Get(address))
	defer response.Body.Close()
	return string(must(io.ReadAll(response.Body)))
}

// logIn visits a site or an address, and then clicks each label. A step such as "home-1:" is a login, with any other password after the colon.
func (s *stage) logIn(start string, steps ...string) {
	s.t.Helper()
	network := ambient.NewTransport()
	defer network.CloseIdleConnections()
	if !strings.HasPrefix(start, "http") {
		start = s.federation.Party(start).URL + "/"
	}
	user := agent.NewHTTP(network)
	err := user.Visit(s.t.Context(), start)
	for i := 0; err == nil && i < len(steps); i++ {
		if username, typed, isLogin := strings.Cut(steps[i], ":"); isLogin {
			err = agent.LogIn(s.t.Context(), user, username, typed+password)
		} else {
			err = agent.Click(s.t.Context(), user, steps[i], "")
		}
	}
	if err != nil {
		s.t.Fatal(err)
	}
}

// fromOutside returns the address at which the outside SP begins a login at an IdP.
func (s *stage) fromOutside(edit func(*crewjam.AuthnRequest)) string {
	request := must(s.outside.MakeAuthenticationRequest(s.federation.Party("north").URL+"/idp/sso", crewjam.HTTPRedirectBinding, crewjam.HTTPPostBinding))
	edit(request)
	return must(request.Redirect("", s.outside)).String()
}

// ended returns the only login that was recorded. An exchange is recorded a moment after its answer has left.
func (s *stage) ended(outcome tracer.Outcome) tracer.Login {
	s.t.Helper()
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(10 * time.Millisecond) {
		logins := slices.DeleteFunc(s.Logins(), func(l tracer.Summary) bool { return len(l.Protocols) == 0 })
		if len(logins) == 1 && logins[0].Outcome == outcome {
			login, _ := s.Login(logins[0].ID)
			return login
		}
		if time.Now().After(deadline) {
			s.t.Fatalf("want one login that is %s, got %+v", outcome, logins)
		}
	}
}

func messagesOf(login tracer.Login) (all []*inspect.Message) {
	for _, e := range login.Exchanges {
		for _, m := range slices.Concat(e.Request.Messages, e.Response.Messages) {
			if !slices.Contains(all, m) {
				all = append(all, m)
			}
		}
	}
	return all
}

func findingsOf(login tracer.Login) (found []string) {
	for _, m := range messagesOf(login) {
		if m.Flaw != "" {
			found = append(found, m.Flaw)
		}
		for i := 0; m.Verdict != nil && i < len(m.Verdict.Findings); i++ {
			found = append(found, fmt.Sprint(m.Verdict.Findings[i].ID, ": ", m.Verdict.Findings[i].Message))
		}
	}
	return found
}

// inOrder requires the phrases in a text, one after the other.
func inOrder(t *testing.T, text string, phrases ...string) {
	t.Helper()
	rest := text
	for _, phrase := range phrases {
		var found bool
		if _, rest, found = strings.Cut(rest, phrase); !found {
			t.Errorf("%q is missing or out of order in %.3000s", phrase, text)
			return
		}
	}
}

// page returns the text of a login's page.
func (s *stage) page(login tracer.Login) string {
	address := s.pages + "/login/" + login.ID
	return must(agent.ParsePage(must(url.Parse(address)), http.StatusOK, []byte(get(address)))).Text()
}

type fixedStage struct {
	parties     []tracer.Party
	credentials map[string]tracer.Credentials
	outsiders   []*metadata.Entity
}

func (f *fixedStage) Parties() []tracer.Party                     { return f.parties }
func (f *fixedStage) Credentials(party string) tracer.Credentials { return f.credentials[party] }
func (f *fixedStage) Outsiders() []*metadata.Entity               { return f.outsiders }
func (f *fixedStage) Resting() bool                               { return false }
