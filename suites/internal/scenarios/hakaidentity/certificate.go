package hakaidentity

import (
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"net/http"
	"time"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/state"
	"github.com/fedrig/fedrig/internal/state/localca"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/scenarios/stage"
)

const (
	certificates  = "3.4 and publication 2"
	byCertificate = "Log in with a certificate"
)

// holder is a user at the page where the IdP hands out certificates.
type holder struct {
	user
	a account
}

func (l *lab) holder() holder {
	a := l.addUser(l.idp("with certificates", func(p party) bool { return p.IdP.Certificates != nil }), "test-holder")
	return holder{l.newUser().approach(a.idp.Name+"/certificate", a), a}
}

func (h holder) download(label string) []byte {
	file, err := agent.Download(h.l.Context(), h, label)
	h.l.Need(err)
	return file
}

func (h holder) fetch(label string) tls.Certificate {
	file := h.download(label)
	pair, err := tls.X509KeyPair(file, file)
	h.l.Need(err)
	return pair
}

func (h holder) valid() tls.Certificate { return h.fetch("Certificate and key") }

// presenting returns a network on which the user shows that certificate.
func (h holder) presenting(pair tls.Certificate) http.RoundTripper {
	network, roots := h.l.Env.Client.Transport.(*http.Transport).Clone(), x509.NewCertPool()
	roots.AppendCertsFromPEM(h.download("The server's authority"))
	network.TLSClientConfig = &tls.Config{RootCAs: roots, Certificates: []tls.Certificate{pair}}
	h.l.Cleanup(network.CloseIdleConnections)
	return network
}

func (h holder) logsIn(network http.RoundTripper) bool {
	u := h.l.userOver(network)
	u.Do(step{Visit: h.a.idp.Name}, step{Click: byCertificate})
	return u.Page().Shows("Logged in as " + h.a.Username)
}

// requireRefused shows first that a sound certificate logs in. spoil returns the one that must not.
func (h holder) requireRefused(what string, spoil func(sound tls.Certificate) tls.Certificate) {
	sound := h.valid()
	h.l.Given(h.logsIn(h.presenting(sound)), "a sound certificate does not log in")
	h.l.Require(!h.logsIn(h.presenting(spoil(sound))), "expected %s to refuse a certificate %s", h.a.idp.Name, what)
}

func certificateChecks() []stage.Check {
	return []stage.Check{
		{
			ID:          "haka.certificate.level",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.LinkLevelIgnored,
			Source:      thesis + certificates,
			Requirement: "A login by client certificate is that of the user in the directory, at the certificate's level of assurance.",
			Hint:        "Look the subject up, and assert the method's level.",
			Fault:       "idp.certificate-adds-nothing",
			Run: inLab(func(l *lab) {
				h := l.holder()
				sp := l.testSP(h.a.idp, displayName)
				byPassword := sp.newVisitor().begin(h.a).accept()
				v := sp.visitorOver(h.presenting(h.valid()))
				v.sp.Ask(1, saml.AuthnRequest{})
				v.Do(step{Click: byCertificate})
				got, wanted := v.accept(), h.a.idp.IdP.Certificates.Level
				l.Require(l.Spec.Scale.Level(got.Authn.Class) == wanted, "expected level %s, and got %s", wanted, got.Authn.Class)
				l.Require(got.Attributes.First(displayName) == byPassword.Attributes.First(displayName) && (h.a.idp.IdP.TransientOnly || got.Subject == byPassword.Subject),
					"expected the same user as with the password")
			}),
		},
		{
			ID:          "haka.certificate.issuer",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.CredentialsNotChecked,
			Source:      thesis + certificates,
			Requirement: "A certificate from another authority logs nobody in.",
			Hint:        "Verify the chain to your own authority.",
			Fault:       "idp.accepts-foreign-certificate",
			Run: inLab(func(l *lab) {
				h := l.holder()
				h.requireRefused("from another authority", func(tls.Certificate) tls.Certificate {
					folder, err := state.Open(l.state, "test_parties")
					l.Need(err)
					stranger, err := localca.Open(folder, "stranger")
					l.Need(err)
					pair, err := stranger.Client(pkix.Name{CommonName: h.a.Username}, l.Now().Add(-time.Hour), l.Now().Add(time.Hour))
					l.Need(err)
					return pair
				})
			}),
		},
		{
			ID:          "haka.certificate.expired",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.CredentialsNotChecked,
			Source:      thesis + certificates,
			Requirement: "An expired certificate logs nobody in.",
			Hint:        "Compare its dates with the clock.",
			Fault:       "idp.accepts-expired-certificate",
			Run: inLab(func(l *lab) {
				h := l.holder()
				h.requireRefused("that has expired", func(tls.Certificate) tls.Certificate { return h.fetch("An expired one") })
			}),
		},
		{
			ID:          "haka.certificate.departed-holder",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.AccessOutlivesUser,
			Source:      thesis + certificates,
			Requirement: "A certificate logs nobody in once its holder's account is closed.",
			Hint:        "Look the subject up at each login.",
			Fault:       "idp.accepts-unknown-certificate",
			Run: inLab(func(l *lab) {
				h := l.holder()
				h.requireRefused("whose holder has left", func(sound tls.Certificate) tls.Certificate {
					l.Need(l.RemoveUser(l.storeOf(h.a.idp).Name, h.a.Username))
					return sound
				})
			}),
		},
	}
}
