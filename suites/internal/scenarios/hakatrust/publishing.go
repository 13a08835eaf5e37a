package hakatrust

import (
	"cmp"
	"crypto/sha1"
	"crypto/x509"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/beevik/etree"
	. "github.com/onsi/gomega"

	"github.com/fedrig/fedrig/internal/files/keyfile"
	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/scenarios/stage"
)

const mdq = "SAML Profile for the Metadata Query Protocol"

// published is a document of the operator's.
type published struct {
	root     *etree.Element
	entities map[string]*metadata.Entity
}

func (l *lab) read(document []byte) published {
	root, err := metadata.ParseRoot(document)
	l.t.Need(err)
	parsed, err := metadata.Read(root)
	l.t.Need(err)
	read := published{root, map[string]*metadata.Entity{}}
	for _, entity := range parsed.Entities {
		read.entities[entity.ID] = entity
	}
	return read
}

func (l *lab) aggregate() published { return l.read(l.get(l.URL(l.operator) + "/metadata")) }

func (l *lab) lookUp(identifier string) answer {
	return l.call(l.URL(l.operator)+"/entities/"+url.PathEscape(identifier), nil)
}

func (l *lab) signers() []*x509.Certificate {
	certificates, err := keyfile.Certificates(userfile.File{Name: "signer.pem", Data: l.get(l.URL(l.operator) + "/signer.pem")})
	l.t.Need(err)
	return certificates
}

// eachMember checks the aggregate's entry for each registered party that fits.
func (l *lab) eachMember(what string, fits func(party) bool, inspect func(party, *metadata.Entity)) {
	l.need(what, func(p party) bool { return l.registers(p) && fits(p) })
	entities := l.aggregate().entities
	for _, p := range l.Spec.Parties {
		if l.registers(p) && fits(p) && l.t.Require(entities[l.id(p)] != nil, "expected %s in the aggregate", p.Name) {
			inspect(p, entities[l.id(p)])
		}
	}
}

func publishingChecks() []stage.Check {
	return []stage.Check{
		{
			ID:          "haka.aggregate.signed",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.UntrustedMetadata,
			Source:      operations,
			Requirement: "The aggregate verifies with the operator's certificate.",
			Hint:        "Sign the root, and change nothing afterwards.",
			Fault:       "operator.alters-signed-metadata",
			Run: inLab(func(t *check.T, l *lab) {
				t.Expect(xmlsec.Verify(l.aggregate().root, l.signers())).To(Succeed(), "the aggregate's signature")
			}),
		},
		{
			ID:          "haka.aggregate.valid-until",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.UntrustedMetadata,
			Source:      "SAML Metadata 2.3.1",
			Requirement: "The aggregate expires within its configured life, and is signed afresh before then.",
			Hint:        "Set validUntil, and publish again on a schedule.",
			Fault:       "operator.omits-valid-until",
			Run: inLab(func(t *check.T, l *lab) {
				life := l.operator.Operator.ValidFor.Value
				for range 2 {
					before := l.Now()
					end := metadata.ReadPublication(l.aggregate().root).ValidUntil
					t.Require(end.After(before) && !end.After(l.Now().Add(life)), "expected a validUntil within %s of %s, and found %s",
						life, before.Format(time.RFC3339), end.Format(time.RFC3339))
					l.pass(life)
				}
			}),
		},
		{
			ID:          "haka.aggregate.registration",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.FederationOutage,
			Source:      operations,
			Requirement: "Every member and partner is in the aggregate, with the operator as its registrar.",
			Hint:        "Add mdrpi:RegistrationInfo to each entity.",
			Fault:       "operator.omits-registration",
			Run: inLab(func(t *check.T, l *lab) {
				l.eachMember("member", func(party) bool { return true }, func(p party, entity *metadata.Entity) {
					t.Expect(entity.Registrar).To(Equal(l.id(l.operator)), "the registrar of %s", p.Name)
				})
			}),
		},
		{
			ID:          "haka.aggregate.relevant-attributes",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.FederationOutage,
			Source:      thesis + "5.5.1",
			Requirement: "The aggregate lists the attributes that each SP needs, and which of them are required.",
			Hint:        "Keep each SP's AttributeConsumingService.",
			Fault:       "operator.omits-requested-attributes",
			Run: inLab(func(t *check.T, l *lab) {
				asks := func(p party) bool {
					return p.SP != nil && p.External == "" && !p.SP.Requested.PerLogin && len(p.SP.Requested.Required)+len(p.SP.Requested.Optional) > 0
				}
				l.eachMember("member site with request-attributes", asks, func(p party, entity *metadata.Entity) {
					var wanted []metadata.RequestedAttribute
					for i, name := range slices.Concat(p.SP.Requested.Required, p.SP.Requested.Optional) {
						wanted = append(wanted, metadata.RequestedAttribute{Name: saml.Describe(name).URI, Required: i < len(p.SP.Requested.Required)})
					}
					t.Expect(entity.SP.Requested).To(ConsistOf(wanted), "the attributes of %s", p.Name)
				})
			}),
		},
		{
			ID:          "haka.aggregate.privacy-link",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.RecordsIncomplete,
			Source:      thesis + "5.5.1",
			Requirement: "The aggregate links to each SP's privacy policy.",
			Hint:        "Keep each SP's mdui:PrivacyStatementURL.",
			Fault:       "operator.omits-privacy-link",
			Run: inLab(func(t *check.T, l *lab) {
				l.eachMember("member site", func(p party) bool { return p.SP != nil }, func(p party, entity *metadata.Entity) {
					link := entity.SP.Privacy
					t.Require(metadata.IsWebURL(link) && link == cmp.Or(p.SP.PrivacyPolicy.Value, link), "expected the privacy policy of %s, and found %q", p.Name, link)
				})
			}),
		},
		{
			ID:          "haka.mdq.lookup",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.FederationOutage,
			Source:      mdq,
			Requirement: "A lookup by entity ID, or by its SHA-1, gives that entity alone, signed and with an ETag.",
			Hint:        "Index entities by {sha1} and the digest in lower-case hex too.",
			Fault:       "operator.ignores-sha1-lookup",
			Run: inLab(func(t *check.T, l *lab) {
				for _, id := range []string{l.id(l.idp()), l.id(l.site())} {
					for _, identifier := range []string{id, fmt.Sprintf("{sha1}%x", sha1.Sum([]byte(id)))} {
						got := l.lookUp(identifier)
						if !t.Require(got.status == http.StatusOK, "expected 200 for %s, and got %d", identifier, got.status) {
							continue
						}
						found := l.read(got.body)
						t.Require(found.root.Tag == "EntityDescriptor" && found.entities[id] != nil, "expected the EntityDescriptor of %s for %s", id, identifier)
						t.Expect(xmlsec.Verify(found.root, l.signers())).To(Succeed(), "the signature of the answer for %s", identifier)
						t.Expect(got.header.Get("Content-Type")).To(Equal(metadata.ContentType), "the type of the answer for %s", identifier)
						t.Expect(got.header.Get("ETag")).NotTo(BeEmpty(), "the ETag of the answer for %s", identifier)
					}
				}
			}),
		},
		{
			ID:          "haka.mdq.unknown-entity",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.RecordsIncomplete,
			Source:      mdq,
			Requirement: "A lookup of an entity that the federation lacks gives 404.",
			Hint:        "Answer 404, which is how members learn of a removal.",
			Fault:       "operator.answers-any-lookup",
			Run: inLab(func(t *check.T, l *lab) {
				l.t.Given(l.lookUp(l.id(l.idp())).status == http.StatusOK, "a member cannot be looked up")
				t.Expect(l.lookUp(newcomerID).status).To(Equal(http.StatusNotFound), "the status for an unknown entity")
			}),
		},
	}
}
