package sso

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// Tolerable adds to a refusal the trait under which the mock IdP would not make it.
func Tolerable(refusal error, trait string) error {
	return fmt.Errorf("%w. To have the mock IdP take this, set its trait %s, as with --trait %[2]s", refusal, trait)
}

// receive reads a message by a function of package saml, and takes a deflated POST if a trait says so.
func (p *Party) receive(r *http.Request, read func(*http.Request) (*saml.Inbound, error)) (*saml.Inbound, error) {
	in, err := read(r)
	if err == nil || p.Traits == nil {
		return in, err
	}
	for _, name := range []string{"SAMLRequest", "SAMLResponse"} {
		document, how, unreadable := saml.DecodeLeniently(r.PostForm.Get(name))
		switch {
		case unreadable != nil || len(r.PostForm[name]) != 1 || how != saml.Encoding{Deflated: true}:
		case p.Traits.TolerateDeflated.Value:
			r.PostForm.Set(name, xmlsec.EncodeBase64(document))
			return read(r)
		default:
			return nil, Tolerable(err, "tolerate-deflated-post")
		}
	}
	return nil, err
}

func (p *Party) explainLogoutRefusal(err error) error {
	if p.Traits != nil && errors.Is(err, xmlsec.ErrUnsigned) {
		return Tolerable(err, "tolerate-unsigned-logout")
	}
	return err
}

func (p *Party) parseMetadata(document []byte) (*metadata.Document, error) {
	if p.traits().ToleratePEM.Value {
		document = metadata.WithoutPEMLines(document)
	}
	return metadata.Parse(document)
}
