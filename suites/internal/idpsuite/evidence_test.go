package idpsuite_test

import (
	"encoding/base64"
	"fmt"
	"html"
	"maps"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
)

func TestLogoutInFramesIsJudged(t *testing.T) {
	var framed atomic.Int64
	inFrames := func(w http.ResponseWriter, r *http.Request, idp http.Handler) {
		recorded := httptest.NewRecorder()
		idp.ServeHTTP(recorded, r)
		maps.Copy(w.Header(), recorded.Header())
		w.Header().Del("Content-Security-Policy") // which keeps the mock's pages out of frames
		if location := w.Header().Get("Location"); strings.Contains(location, "fedrig.invalid") && strings.Contains(location, "SAMLRequest=") {
			framed.Add(1)
			w.Header().Del("Location")
			w.Header().Set("Content-Type", "text/html")
			fmt.Fprintf(w, `<html><p>Logging out</p><iframe src="%s"></iframe>`, html.EscapeString(location))
			return
		}
		w.WriteHeader(recorded.Code)
		_, _ = recorded.Body.WriteTo(w)
	}
	sound := watched{front: inFrames}
	sound.serve(t, 3)
	expectOnly(t, got(run(t, sound.target, "idp.propagation.reaches-others", "idp.propagation.signed", "idp.propagation.name-id"))(t), reports.Pass)
	if framed.Load() == 0 {
		t.Error("no LogoutRequest went in a frame")
	}
	unsigned := watched{front: inFrames}
	unsigned.serve(t, 3, "idp.logout-request-unsigned")
	expectOnly(t, got(run(t, unsigned.target, "idp.propagation.signed"))(t), reports.Fail)
}

func TestAPageThatIsNotUnderstoodGivesUnknown(t *testing.T) {
	idp := watched{front: func(w http.ResponseWriter, r *http.Request, idp http.Handler) {
		if r.URL.Query().Has("SAMLRequest") && len(r.Cookies()) > 0 {
			fmt.Fprint(w, `<html><form method="post" action="/upgrade"><button>Upgrade session</button></form>`)
			return
		}
		idp.ServeHTTP(w, r)
	}}
	idp.serve(t, 2)
	expectOnly(t, got(run(t, idp.target,
		"idp.force.asks-again", "idp.consumer.url-of-another-sp", "idp.consumer.unlisted-index", "idp.relay-state.never-cut",
	))(t), reports.Unknown)
}

func TestTakingASignatureIsNoEvidenceWhereNoneIsVerified(t *testing.T) {
	var idp watched
	idp.serve(t, 3, "idp.ignores-request-signature")
	expectOnly(t, got(run(t, idp.target, "idp.signed-request.ecdsa", "idp.signed-request.key-rollover"))(t), reports.Unknown)
}

func TestAnIdPThatStoresItsFirstNameIDIsNotMisjudged(t *testing.T) {
	var stored atomic.Pointer[string]
	idp := watched{front: func(w http.ResponseWriter, r *http.Request, idp http.Handler) {
		if r.URL.Query().Has("SAMLRequest") {
			format := xmldoc.Attr(got(saml.Receive(r))(t).Root.SelectElement("NameIDPolicy"), "Format")
			if format != "" && format != saml.Transient {
				stored.CompareAndSwap(nil, &format)
			}
			if format == saml.Persistent && *stored.Load() != saml.Persistent {
				http.Error(w, "The stored identifier has another format.", http.StatusBadRequest)
				return
			}
		}
		idp.ServeHTTP(w, r)
	}}
	idp.serve(t, 1)
	for _, id := range []string{"idp.policy.unknown-format", "idp.policy.persistent"} {
		expectOnly(t, got(run(t, idp.target, id))(t), reports.Pass)
	}
}

func TestWhatOneTestSPLacksIsNotHeldAgainstAnother(t *testing.T) {
	idp := watched{front: func(w http.ResponseWriter, r *http.Request, idp http.Handler) {
		if r.URL.Query().Has("SAMLRequest") {
			request := got(saml.Receive(r))(t).Root
			persistent := xmldoc.Attr(request.SelectElement("NameIDPolicy"), "Format") == saml.Persistent
			if persistent && strings.Contains(request.SelectElement("Issuer").Text(), "test-sp-2") {
				http.Error(w, "This SP gets no persistent identifier.", http.StatusBadRequest)
				return
			}
		}
		idp.ServeHTTP(w, r)
	}}
	idp.serve(t, 2)
	session := got(suites.Open(t.Context(), suites.Options{Suites: []string{"idp"}, State: stateFolder, Target: idp.target}))(t)
	defer session.Close()
	if result := session.Run(t.Context(), suites.Check{ID: "idp.identifier.persistent-pairwise"}); result.Status != reports.Skip {
		t.Errorf("%s is %s: %s", result.ID, result.Status, result.Message)
	}
	if result := session.Run(t.Context(), suites.Check{ID: "idp.policy.required-formats"}); result.Status != reports.Pass {
		t.Errorf("%s is %s: %s", result.ID, result.Status, result.Message)
	}
}

func TestEverySpellingOfUTCIsRead(t *testing.T) {
	field := regexp.MustCompile(`name="SAMLResponse" value="([^"]*)"`)
	instant := regexp.MustCompile(`(Instant="[^"]*)Z"`)
	for _, zone := range []string{"+00:00", ""} {
		idp := watched{front: func(w http.ResponseWriter, r *http.Request, idp http.Handler) {
			recorded := httptest.NewRecorder()
			idp.ServeHTTP(recorded, r)
			body := recorded.Body.String()
			if match := field.FindStringSubmatch(body); match != nil {
				document := got(base64.StdEncoding.DecodeString(html.UnescapeString(match[1])))(t)
				document = instant.ReplaceAll(document, []byte("${1}"+zone+`"`))
				body = strings.Replace(body, match[1], base64.StdEncoding.EncodeToString(document), 1)
			}
			maps.Copy(w.Header(), recorded.Header())
			w.Header().Del("Content-Length")
			w.WriteHeader(recorded.Code)
			fmt.Fprint(w, body)
		}}
		idp.serve(t, 1, "idp.sends-assertion-in-clear")
		expectOnly(t, got(run(t, idp.target, "idp.message.times", "idp.error.header", "idp.force.new-instant"))(t), reports.Pass)
	}
}
