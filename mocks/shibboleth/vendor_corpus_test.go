package shibboleth_test

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/testenv"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// structure has a line for each element: its path, its attributes' names, the values of those that are
// not a tenant's own, and its times as distances from its assertion's IssueInstant. Equal neighbours count once.
func structure(el *etree.Element, path string, issued time.Time, withPrefixes bool) []string {
	if at, err := time.Parse(time.RFC3339, xmldoc.Attr(el, "IssueInstant")); err == nil {
		issued = at
	}
	line := path + "/" + el.Tag
	if withPrefixes {
		line = path + "/" + el.FullTag()
	}
	var attributes []string
	for _, attr := range el.Attr {
		at, isNoTime := time.Parse(time.RFC3339, attr.Value)
		switch _, declares := xmldoc.Declared(attr); {
		case declares && (!withPrefixes || el.Space == "xenc" || el.Space == "ds"):
		case slices.Contains([]string{"Algorithm", "Binding", "Consent", "Format", "Method", "NameFormat", "type", "use"}, attr.Key):
			attributes = append(attributes, attr.Key+"="+attr.Value[strings.LastIndexAny(attr.Value, ":#")+1:])
		case strings.HasPrefix(attr.Key, "Not") && isNoTime == nil:
			attributes = append(attributes, fmt.Sprint(attr.Key, "=", at.Sub(issued).Round(time.Second)))
		case attr.Key == "SessionIndex":
			attributes = append(attributes, fmt.Sprint("SessionIndexIsID=", attr.Value == xmldoc.Attr(el.Parent(), "ID")))
		default:
			attributes = append(attributes, attr.FullKey())
		}
	}
	slices.Sort(attributes)
	lines := []string{strings.Join(append([]string{line}, attributes...), " ")}
	var last []string
	for _, child := range el.ChildElements() {
		if own := structure(child, line, issued, withPrefixes); !slices.Equal(own, last) {
			lines, last = append(lines, own...), own
		}
	}
	return lines
}

func TestProfilesHaveTheStructureOfRealFiles(t *testing.T) {
	for _, c := range []struct {
		profile, file string
		// traits are the settings of the sample's tenant.
		traits []string
		// unlike holds what the profile does not model: an attribute, after a space, or else a part of an element's line.
		unlike []string
	}{
		{"adfs", "responses/adfs-2013.xml", []string{"hash=sha1"}, []string{"/KeyInfo/"}},
		{"ping", "responses/pingfederate-01.xml", []string{"encrypt=none", `name-id=[{format: email, value: "{mail}"}]`}, nil},
		{"okta", "responses/okta-encrypted.xml", []string{"encrypt=aes256-cbc", "key-beside-data"}, []string{"EncryptedKey/ds:KeyInfo"}},
		{"shibboleth", "responses/shibboleth-artifact-soap.xml", []string{"encrypt=aes128-cbc"}, []string{"EncryptedKey/ds:KeyInfo", " Id", " Recipient"}},
		{"entra", "metadata/entra.xml", nil, []string{"RoleDescriptor/"}},
		{"adfs", "metadata/adfs-sustainsys.xml", nil, []string{
			"RoleDescriptor/", " ServiceDisplayName", "HTTP-Artifact", "AssertionConsumerService Binding=HTTP-Redirect", "IDPSSODescriptor/Attribute", "ContactPerson/",
		}},
		{"okta", "metadata/okta.xml", nil, nil},
		{"google", "metadata/google.xml", nil, nil},
		{"onelogin", "metadata/onelogin.xml", nil, []string{"SurName"}},
		{"shibboleth", "metadata/shibboleth-samltest.xml", nil, []string{" ID", " validUntil", "Description", "PrivacyStatementURL", "SimpleSign", "Binding=AuthnRequest"}},
	} {
		t.Run(c.file, func(t *testing.T) {
			data, err := os.ReadFile(testenv.Corpus(t, c.file))
			s := startLike(t, c.profile, 3, c.traits...)
			s.Must(err)
			theirs, err := xmldoc.Parse(data)
			s.Must(err)
			ours, isMessage := s.response(), strings.HasPrefix(c.file, "responses/")
			if inner := theirs.FindElement("//Response"); inner != nil {
				theirs = inner
			}
			if !isMessage {
				ours, err = xmldoc.Parse(s.idp.Metadata())
				s.Must(err)
				if mark := []byte("\uFEFF"); bytes.HasPrefix(data, mark) != bytes.HasPrefix(s.idp.Metadata(), mark) || theirs.Space != ours.Space {
					t.Error("the byte order mark or the prefix differs")
				}
			}
			modelled := func(root *etree.Element) (lines []string) {
				for _, line := range structure(root, "", time.Time{}, isMessage) {
					words := slices.DeleteFunc(strings.Fields(line), func(word string) bool { return slices.Contains(c.unlike, " "+word) })
					if !slices.ContainsFunc(c.unlike, func(part string) bool { return part[0] != ' ' && strings.Contains(line, part) }) {
						lines = append(lines, strings.Join(words, " "))
					}
				}
				return slices.Compact(lines)
			}
			only := func(own, other []string) string {
				return strings.Join(slices.DeleteFunc(slices.Clone(own), func(line string) bool { return slices.Contains(other, line) }), "\n")
			}
			if want, got := modelled(theirs), modelled(ours); !slices.Equal(got, want) {
				t.Errorf("the order or the elements differ. Only the sample has\n%s\nand only the mock\n%s", only(want, got), only(got, want))
			}
		})
	}
}
