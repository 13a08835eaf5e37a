package target

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"strings"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// Read returns a file or what is at a URL. A server that does not give it is a check.ErrCannotTest.
func (target *Target) Read(ctx context.Context, fileOrURL string) ([]byte, error) {
	if !metadata.IsWebURL(fileOrURL) {
		file, err := userfile.Read(fileOrURL)
		return file.Data, err
	}
	data, err := userfile.Fetch(ctx, target.Env.Client, fileOrURL)
	if untrusted := (*tls.CertificateVerificationError)(nil); errors.As(err, &untrusted) {
		err = fmt.Errorf("%w; name its CA with --ca-cert, or pass --insecure", err)
	}
	// net/http words a timeout in several ways, by which of its timers fires first.
	if failure, ok := errors.AsType[net.Error](err); ok && failure.Timeout() {
		err = fmt.Errorf("the deadline passed: %w", err)
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %s: %w", check.ErrCannotTest, agent.WithoutSecrets(fileOrURL), err)
	}
	return data, nil
}

// Kind is a role that an entity is wanted for.
type Kind string

// The kinds.
const (
	IdP Kind = "IdP"
	SP  Kind = "SP"
)

// Entity returns the one entity of a kind in some metadata, or the one that --entity-id names.
func (target *Target) Entity(ctx context.Context, fileOrURL string, kind Kind) (*metadata.Entity, error) {
	data, err := target.Read(ctx, fileOrURL)
	if err != nil {
		return nil, err
	}
	fileOrURL = agent.WithoutSecrets(fileOrURL)
	document, err := metadata.Parse(data)
	if err != nil {
		return nil, fmt.Errorf("metadata %s: %w", fileOrURL, err)
	}
	var found []*metadata.Entity
	var ids []string
	for _, entity := range document.Entities {
		if (kind == IdP && entity.IdP == nil) || (kind == SP && entity.SP == nil) {
			continue
		}
		ids = append(ids, entity.ID)
		if cmp.Or(target.EntityID, entity.ID) == entity.ID {
			found = append(found, entity)
		}
	}
	listed := strings.Join(ids[:min(len(ids), 5)], ", ")
	switch {
	case len(ids) == 0:
		return nil, fmt.Errorf("metadata %s holds no SAML 2.0 %s", fileOrURL, kind)
	case len(found) == 0:
		return nil, fmt.Errorf("metadata %s holds no %s %q: it has %d, such as %s", fileOrURL, kind, target.EntityID, len(ids), listed)
	case len(found) > 1:
		return nil, fmt.Errorf("metadata %s holds %d %ss, such as %s: name one with --entity-id", fileOrURL, len(found), kind, listed)
	}
	for _, role := range []*metadata.Role{found[0].IdP, found[0].SP} {
		if role == nil {
			continue
		}
		for _, endpoint := range role.Login {
			target.Network.AddTarget(endpoint.Location)
		}
	}
	return found[0], nil
}
