// Package metadatasuite checks a metadata document: one entity, or an aggregate.
package metadatasuite

import (
	"context"
	"crypto/x509"
	"fmt"
	"slices"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/document"
	"github.com/fedrig/fedrig/suites/internal/document/schema"
	"github.com/fedrig/fedrig/suites/internal/target"
)

// Lab is the document, ready to be checked.
type Lab struct {
	root  *etree.Element
	lines xmldoc.Lines
	// index holds the elements by their usual prefix and their name, in document order.
	index map[name][]*etree.Element
	// trusted are the certificates of --cert.
	trusted []*x509.Certificate
	at      time.Time
	atNote  string
	// What several checks need is worked out by the first of them.
	validator    *schema.Validator
	certificates []certificate
}

type name struct{ prefix, local string }

// Open reads the document.
func Open(ctx context.Context, tested *target.Target) (_ *Lab, err error) {
	lab, source := &Lab{index: map[name][]*etree.Element{}}, tested.Metadata
	lab.at, lab.atNote = document.Moment(tested.At, tested.Env.Now())
	if tested.BuiltIn {
		source, lab.trusted, err = publishBuiltIn(ctx, tested)
	} else if tested.Cert != "" {
		if lab.trusted, err = target.ReadCertificates(tested.Cert); err != nil {
			err = fmt.Errorf("--cert: %w", err)
		}
	}
	if err != nil {
		return nil, err
	}
	data, err := tested.Read(ctx, source)
	if err != nil {
		return nil, err
	}
	if lab.root, lab.lines, err = metadata.ParseTree(data); err != nil {
		return nil, fmt.Errorf("metadata %s: %w", source, err)
	}
	lab.enter(lab.root)
	return lab, nil
}

func (l *Lab) enter(el *etree.Element) {
	key := name{schema.Prefix(el), el.Tag}
	l.index[key] = append(l.index[key], el)
	// What hides in a signature is not signed, and is no part of the metadata.
	if !xmldoc.Is(el, xmlsec.NSSignature, "Signature") {
		for child := range el.ChildElementsSeq() {
			l.enter(child)
		}
	}
}

// Counts returns the number of entities, and of their IdP and SP roles in any version of SAML.
func (l *Lab) Counts() reports.Metadata {
	return reports.Metadata{Entities: len(l.all(entityTag)), IdPs: len(l.all(idpTag)), SPs: len(l.all(spTag))}
}

// Checks returns the suite.
func Checks() []Check {
	return slices.Concat(schemaChecks(), validityChecks(), signatureChecks(), entityChecks(), endpointChecks(), roleChecks(),
		keyChecks(), algorithmChecks(), extensionChecks(), scopeChecks(), uiChecks(), contactChecks(), categoryChecks(), sirtfiChecks())
}

// Untested returns the Kantara IDs of this role that no check covers.
func Untested() []check.Untested {
	return []check.Untested{
		{ID: "SDP-MD01", Reason: "It is about how a deployment takes in the metadata of others, which its own does not show."},
	}
}
