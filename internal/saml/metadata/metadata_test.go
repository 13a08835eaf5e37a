package metadata_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/fedrig/fedrig/internal/saml/metadata"
)

func certificate(t *testing.T) *x509.Certificate {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	der, _ := x509.CreateCertificate(rand.Reader, &x509.Certificate{}, &x509.Certificate{}, key.Public(), key)
	parsed, err := metadata.ParseCertificate(der)
	if err != nil {
		t.Fatal(err)
	}
	return parsed
}

func parse(t *testing.T, data []byte) *metadata.Document {
	t.Helper()
	document, err := metadata.Parse(data)
	if err != nil {
		t.Fatal(err)
	}
	return document
}

func TestWhatIsWrittenIsReadBack(t *testing.T) {
	const id = "https://party.example/?a=1&b=<2>"
	key := certificate(t)
	at := func(binding, index string) []metadata.Endpoint {
		return []metadata.Endpoint{{Binding: binding, Location: "https://party.example/saml?a=1&b=2", Index: index}}
	}
	entity := &metadata.Entity{
		ID: id, Contact: "mailto:test-contact@party.example", EntityAttributes: []metadata.EntityAttribute{{Name: "urn:tag", Values: []string{"a", "b"}}},
		IdP: &metadata.Role{
			EntityID: id, Name: "Tëst & party", Signing: []*x509.Certificate{key}, Login: at(metadata.Redirect, ""), ArtifactResolution: at(metadata.SOAP, "0"),
			Scopes: []metadata.Scope{{Value: "party.example"}}, ErrorURL: "https://party.example/help", SignedRequests: true,
		},
		SP: &metadata.Role{
			EntityID: id, Name: "Site", Encryption: []metadata.EncryptionKey{{Certificate: key, Methods: []string{"urn:cipher"}}},
			Login: at(metadata.POST, "3"), Logout: at(metadata.Redirect, ""), Discovery: []string{"https://party.example/back"}, Formats: []string{"urn:format"},
		},
	}
	entity.SP.EntityAttributes, entity.SP.Requested = entity.EntityAttributes, []metadata.RequestedAttribute{{Name: "urn:mail", Required: true}, {Name: "nickname"}}
	for _, data := range [][]byte{entity.Bytes(), metadata.Indented(metadata.Aggregate(entity))} {
		if got := parse(t, data).Entities; len(got) != 1 || !reflect.DeepEqual(got[0], entity) {
			t.Errorf("read something else from\n%s", data)
		}
		if root, _, _ := metadata.ParseTree(data); root.SelectAttr("cacheDuration") == nil || strings.Count(string(data), "cacheDuration") != 1 {
			t.Errorf("want a cacheDuration on the root alone in\n%s", data)
		}
	}
}

func TestOneBadEntryKeepsNobodyElseOut(t *testing.T) {
	document := parse(t, []byte(`<EntitiesDescriptor xmlns="`+metadata.NS+`" validUntil="2030-01-01T00:00:00Z"><EntitiesDescriptor>
		<EntityDescriptor entityID="urn:sp" validUntil="2040-01-01T00:00:00Z">
		<SPSSODescriptor protocolSupportEnumeration="urn:oasis:names:tc:SAML:1.1:protocol"/>
		<SPSSODescriptor protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol">
		<KeyDescriptor><KeyInfo xmlns="http://www.w3.org/2000/09/xmldsig#"><X509Data><X509Certificate>AAAA</X509Certificate></X509Data></KeyInfo></KeyDescriptor>
		<AssertionConsumerService Binding="`+metadata.POST+`" Location="javascript:void(0)" index="0"/>
		<AssertionConsumerService Binding="`+metadata.POST+`" Location="https://sp.example/a" index="1" isDefault="false"/>
		<AssertionConsumerService Binding="`+metadata.POST+`" Location="https://sp.example/b" index="2"/>
		</SPSSODescriptor></EntityDescriptor></EntitiesDescriptor></EntitiesDescriptor>`))
	entity := document.Entities[0]
	if consumer, _ := entity.SP.DefaultACS(); consumer.Index != "2" || len(entity.SP.Login) != 2 || len(document.Problems) != 2 || entity.ValidUntil.Year() != 2030 {
		t.Errorf("got %+v until %v, with the problems %v", entity.SP, entity.ValidUntil, document.Problems)
	}
}

func TestAnUnreadableValidUntilIsAProblem(t *testing.T) {
	problems := parse(t, []byte(`<EntityDescriptor xmlns="`+metadata.NS+`" entityID="urn:sp" validUntil="31/01/2020"/>`)).Problems
	if len(problems) != 1 || !strings.Contains(problems[0].Error(), `validUntil of urn:sp is "31/01/2020"`) {
		t.Errorf("got the problems %v", problems)
	}
}

func TestOtherDocumentsAreRefusedWithTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"<!doctype html><title>Log in</title>":     `it is an HTML page ("Log in")`,
		"<html><body>Not found</body></html>":      "it is an HTML page",
		`{"issuer": "https://op.example"}`:         "it is JSON",
		`<EntityDescriptor entityID="urn:a"/>`:     `is in the namespace ""`,
		`<Response xmlns="urn:protocol"/>`:         "the root element is <Response>",
		"<EntityDescriptor>\n<Extensions>":         "line 2: the document ends inside <Extensions>",
		`<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>`: "a DTD (<!DOCTYPE>) is not allowed",
	} {
		if _, err := metadata.Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want: %s", text, err, want)
		}
	}
}

// SAML Core 1.3.3 has times in UTC "with no time zone component", which some products take literally.
func TestATimeWithNoZoneIsUTC(t *testing.T) {
	want := time.Date(2020, 1, 31, 12, 0, 0, 0, time.UTC)
	for _, text := range []string{"2020-01-31T12:00:00Z", "2020-01-31T12:00:00", " 2020-01-31T12:00:00.000 ", "2020-01-31T14:00:00+02:00"} {
		data := []byte(`<EntityDescriptor xmlns="` + metadata.NS + `" entityID="urn:a" validUntil="` + text + `"><Extensions>
			<PublicationInfo xmlns="urn:oasis:names:tc:SAML:metadata:rpi" creationInstant="` + text + `"/></Extensions></EntityDescriptor>`)
		root, err := metadata.ParseRoot(data)
		if err != nil {
			t.Fatal(err)
		}
		entity, publication := parse(t, data).Entities[0], metadata.ReadPublication(root)
		if !entity.ValidUntil.Equal(want) || !publication.ValidUntil.Equal(want) || !publication.Created.Equal(want) {
			t.Errorf("%q gives the entity %s, and the document %+v", text, entity.ValidUntil, publication)
		}
	}
}

func TestTheDefaultAttributeConsumingService(t *testing.T) {
	for marks, want := range map[[2]string]string{
		{``, `isDefault="true"`}:               "second",
		{`isDefault="false"`, ``}:              "second",
		{``, ``}:                               "first",
		{`isDefault="false"`, `isDefault="0"`}: "first",
	} {
		data := fmt.Appendf(nil, `<EntityDescriptor xmlns="%s" entityID="urn:a"><SPSSODescriptor protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol">
			<AttributeConsumingService index="0" %s><RequestedAttribute Name="first"/></AttributeConsumingService>
			<AttributeConsumingService index="1" %s><RequestedAttribute Name="second"/></AttributeConsumingService>
			</SPSSODescriptor></EntityDescriptor>`, metadata.NS, marks[0], marks[1])
		if got := parse(t, data).Entities[0].SP.Requested[0].Name; got != want {
			t.Errorf("with %q the default is the %s, want the %s", marks, got, want)
		}
	}
}
