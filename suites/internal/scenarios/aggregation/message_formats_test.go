package aggregation

import (
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/idwsf"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/soap"
	"github.com/fedrig/fedrig/internal/saml/wstrust"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/internal/testenv"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/scenarios/stage"
)

func TestMain(m *testing.M) { filetest.ShareState(m) }

// recorded is the traffic of every route.
type recorded struct {
	// messages include each part that its receiver could decrypt.
	messages []*etree.Element
	// keyFiles are by entity ID.
	keyFiles map[string]string
}

func record(t *testing.T) recorded {
	t.Helper()
	s, err := federation.Load("aggregation")
	if err != nil {
		t.Fatal(err)
	}
	prepared, err := stage.Open(s, federation.Options{})
	if err != nil {
		t.Fatal(err)
	}
	all := recorded{keyFiles: map[string]string{}}
	err = check.Control(t.Context(), 0, "taking every route", func(c *check.T) {
		l := open(c, prepared)
		owner := l.link(l.home, l.second)
		l.visitSite(l.site(linkingFirst()), l.home).Do(step{Tick: l.second.idp.Title}, step{Click: releaseTicked})
		release(owner, anySite, l.second)
		l.visitSite(l.site(byLinking()), l.home)
		l.sendCard(l.site(byCard()), step{Tick: linkedCards}, step{Login: l.home.username()})
		unlink(owner, l.second)
		for _, party := range l.Spec.Parties {
			all.add(l, party)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func (r *recorded) add(l *lab, party *scenario.Party) {
	var keep func(*etree.Element)
	keep = func(message *etree.Element) {
		r.messages = append(r.messages, message)
		for _, data := range (observed{messages: []*etree.Element{message}}).all("EncryptedData") {
			if party.Entity == nil {
				break
			}
			if plain, err := xmlsec.Decrypt(xmldoc.Detach(data.Parent()), l.keyOf(party)); err == nil {
				keep(xmldoc.Detach(plain))
			}
		}
	}
	sent := l.sentTo(party, 0)
	if party.Entity != nil {
		r.keyFiles[party.Entity.ID.Value] = l.keys.Path(party.Name + ".rsa.pem")
		document, err := userfile.Fetch(l.t.Context(), l.Env.Client, l.Party(party.Name).Metadata)
		l.t.Need(err)
		sent.read(string(document))
	}
	for _, message := range sent.messages {
		keep(message)
	}
}

func save(t *testing.T, el *etree.Element) string {
	t.Helper()
	return filetest.Write(t, el.Tag+".xml", string(xmldoc.Bytes(xmldoc.Detach(el))))
}

// validate has xmllint check each element that is in one of the schemas' namespaces and has one of the names, all of which must occur.
func (r recorded) validate(t *testing.T, schemas [][2]string, names ...string) {
	t.Helper()
	xmllint, imports := testenv.Program(t, "xmllint"), ""
	for _, schema := range schemas { // libxml2 takes the first import of a namespace, so none is fetched
		_, err := os.Stat(schema[1])
		testenv.Needs(t, schema[1], err)
		imports += fmt.Sprintf(`<import namespace="%s" schemaLocation="%s"/>`, schema[0], schema[1])
	}
	command := []string{"--nonet", "--noout", "--schema", filetest.Write(t, "all.xsd", `<schema xmlns="http://www.w3.org/2001/XMLSchema">`+imports+"</schema>")}
	var files []string
	for _, name := range names {
		before := len(files)
		for _, el := range (observed{messages: r.messages}).all(name) {
			if slices.ContainsFunc(schemas, func(schema [2]string) bool { return xmldoc.Is(el, schema[0], name) }) {
				files = append(files, save(t, el))
			}
		}
		if len(files) == before {
			t.Errorf("no route sent a %s", name)
		}
	}
	if output, err := exec.CommandContext(t.Context(), xmllint, slices.Concat(command, files)...).CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, regexp.MustCompile(`(?m)^.*( validates|Skipping import.*)\n`).ReplaceAll(output, nil))
	}
	wrong := filetest.Write(t, "wrong.xml", `<Assertion xmlns="`+saml.NSAssertion+`"/>`)
	if exec.CommandContext(t.Context(), xmllint, append(command, wrong)...).Run() == nil {
		t.Error("xmllint took an empty assertion")
	}
}

func debianSchemas() [][2]string {
	const tooling, opensaml = "/usr/share/xml/xmltooling/", "/usr/share/xml/opensaml/"
	return [][2]string{
		{"http://www.w3.org/XML/1998/namespace", tooling + "xml.xsd"}, {xmlsec.NSSignature, tooling + "xmldsig-core-schema.xsd"},
		{xmlsec.NSEncryption, tooling + "xenc-schema.xsd"}, {soap.NS, tooling + "soap-envelope.xsd"},
		{saml.NSAssertion, opensaml + "saml-schema-assertion-2.0.xsd"}, {saml.NSProtocol, opensaml + "saml-schema-protocol-2.0.xsd"},
		{metadata.NS, opensaml + "saml-schema-metadata-2.0.xsd"},
	}
}

// signer returns the entity ID of whoever signed an envelope, a SAML message or an assertion.
func signer(signed *etree.Element) string {
	if signed.Tag == "Envelope" {
		return idwsf.ReadMessage(xmldoc.Child(signed, soap.NS, "Body").ChildElements()[0]).Sender
	}
	return xmldoc.Text(xmldoc.Child(signed, saml.NSAssertion, "Issuer"))
}

func TestMessagesAgainstOtherSoftware(t *testing.T) {
	all := record(t)
	t.Run("SAML and SOAP schemas", func(t *testing.T) {
		all.validate(t, debianSchemas(), "Envelope", "AuthnRequest", "Response", "Assertion", "EncryptedAssertion", "AttributeQuery",
			"ManageNameIDRequest", "ManageNameIDResponse", "EntityDescriptor")
	})
	t.Run("WS schemas", func(t *testing.T) {
		folder, err := filepath.Abs(testenv.Corpus(t, "schemas", "saml-ws"))
		if err != nil {
			t.Fatal(err)
		}
		published, err := os.ReadFile(folder + "/ws-trust-1.3.xsd")
		if err != nil {
			t.Fatal(err)
		}
		// Its namespace ends in a slash that the URIs in it, and messages, do not have.
		trust := filetest.Write(t, "trust.xsd", strings.ReplaceAll(string(published), wstrust.NS+`/"`, wstrust.NS+`"`))
		all.validate(t, append(append(debianSchemas(),
			[2]string{idwsf.NSAddressing, folder + "/ws-addr.xsd"},
			[2]string{strings.Replace(idwsf.NSSecurity, "secext", "utility", 1), folder + "/oasis-200401-wss-wssecurity-utility-1.0.xsd"},
			[2]string{idwsf.NSSecurity, folder + "/oasis-200401-wss-wssecurity-secext-1.0.xsd"},
			[2]string{"http://schemas.xmlsoap.org/ws/2004/09/policy", folder + "/ws-policy.xsd"},
			[2]string{wstrust.NS, trust}), libertySchemas(t)...),
			"Query", "QueryResponse", "Token", "Framework", "Sender", "TargetIdentity", "Timestamp",
			"EndpointReference", "MessageID", "RelatesTo", "To", "Action", "Security", "UsernameToken", "Policy",
			"RequestSecurityToken", "RequestSecurityTokenResponseCollection")
	})
	t.Run("xmlsec1", func(t *testing.T) {
		program, verified := testenv.Program(t, "xmlsec1"), map[string]bool{}
		for _, message := range all.messages {
			for _, signature := range (observed{messages: []*etree.Element{message}}).all("Signature") {
				signed := signature.Parent()
				if signed.Tag == "Security" {
					signed = message
				}
				kind := signed.Tag + " in " + message.Tag + " from " + signer(signed)
				if verified[kind] {
					continue
				}
				verified[kind] = true
				output, err := exec.CommandContext(t.Context(), program, "--verify", "--enabled-key-data", "key-name", "--pubkey-cert-pem", all.keyFiles[signer(signed)],
					"--id-attr:ID", signed.Tag, save(t, signed)).CombinedOutput()
				if err != nil {
					t.Errorf("%s: %v: %s", kind, err, output)
				}
			}
		}
		for _, kind := range []string{"Envelope in Envelope", "Assertion in Envelope", "AttributeQuery in Envelope", "Assertion in Assertion"} {
			if !slices.ContainsFunc(slices.Collect(maps.Keys(verified)), func(seen string) bool { return strings.HasPrefix(seen, kind) }) {
				t.Errorf("no signed %s was seen", kind)
			}
		}
	})
}
