package federation

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"os"

	"github.com/fedrig/fedrig/federation/internal/pdp"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/mocks/service"
)

// askPDP sets a site up to ask its PDP. It returns that PDP if it is one of our own.
func (f *assembly) askPDP(site *member, config *service.Config) (*pdp.Server, error) {
	settings := site.settings.SP
	m := f.member(settings.PDP.Value)
	if m == nil {
		return nil, nil
	}
	asked := &decider{signers: m.settings.PDP.Signers, authorities: m.settings.PDP.Authorities}
	if config.PDP = m.settings.Outside; config.PDP == "" {
		if err := f.buildPDP(m); err != nil {
			return nil, fmt.Errorf("its pdp %s: %w", m.Name, err)
		}
		asked, config.PDP = m.handler.(*decider), m.URL+pdp.SOAPPath
	}
	config.Enforcement = service.Enforcement{
		Timeout: settings.PDPTimeout.Value, SignQueries: m.settings.PDP.SignedQueries, Signers: asked.signers,
		PolicyID: settings.PolicyID.Value, Policy: settings.Policy,
		Audit: auditFile(f.folder.Path(site.Name + ".audit.jsonl")), BreakTheGlass: settings.BreakTheGlass.Value,
	}
	if len(asked.authorities) > 0 {
		config.Env.Client = f.tap.Client(site.Name, f.clientThatTrusts(asked.authorities))
	}
	return asked.server, nil
}

func (f *assembly) clientThatTrusts(authorities []*x509.Certificate) *http.Client {
	network := ambient.NewTransport()
	network.TLSClientConfig = &tls.Config{RootCAs: f.roots(authorities...)}
	f.closers = append(f.closers, func() error {
		network.CloseIdleConnections()
		return nil
	})
	return &http.Client{Transport: network, Timeout: ambient.BackChannelTimeout}
}

// auditFile is a path. Each write is on disk before it returns, and a site that audits nothing makes no file.
type auditFile string

func (path auditFile) Write(line []byte) (int, error) {
	file, err := os.OpenFile(string(path), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return 0, err
	}
	written, err := file.Write(line)
	return written, errors.Join(err, file.Sync(), file.Close())
}
