package target

import (
	"errors"
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/diagnosis"
	"github.com/fedrig/fedrig/internal/agent/login"
	"github.com/fedrig/fedrig/internal/agent/network"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/ambient"
)

// Target is one suite's way to its target: a network, the test parties and browsers.
type Target struct {
	Settings
	// Env's client trusts the target's TLS as the user asked.
	Env     ambient.Env
	Parties probe.Parties

	// Notes are for the user, and change no verdict.
	Notes []string
	// Network knows whom the user trusts, and where names lead.
	Network *network.Network

	connections *http.Transport
	// transport is the way to the target, over connections.
	transport transport
	// backChannel takes the target's calls. It is nil until Listen.
	backChannel *http.ServeMux
	drivers     drivers
	closers     []func() error
	// session is the driver of SessionBrowser, and sessionSecrets its cookies.
	session        routable
	sessionSecrets agent.Secrets

	// Until Opened, the evidence of the latest browser is kept, or else that of KeepEvidence.
	opening, evidenceKept bool
	latest                *probe.Browser
	evidence              diagnosis.Evidence
	seen, suspected       diagnosis.Finding
}

// Open readies a suite's way to its target. It sends nothing yet.
func Open(settings Settings) (*Target, error) {
	targetNetwork, err := network.New(settings.network())
	if err != nil {
		return nil, err
	}
	targetNetwork.AddTarget(settings.addresses()...)
	r := &Target{Settings: settings, Network: targetNetwork, connections: targetNetwork.Configure(ambient.NewTransport()), opening: true}
	var next http.RoundTripper = r.connections
	if settings.WrapNetwork != nil {
		next = settings.WrapNetwork(next)
	}
	r.transport = newTransport(next, targetNetwork, settings.MaxRate)
	r.Env = ambient.Env{Client: &http.Client{Transport: r.transport, Timeout: settings.Timeout}, Log: settings.Log}.WithDefaults()
	if err := r.drivers.find(settings); err != nil {
		return nil, err
	}
	r.Parties, err = probe.NewParties(r.Env, settings.State)
	return r, err
}

// LoginPlan is the way through the target's pages that the flags describe.
func (target *Target) LoginPlan() (*login.Plan, error) {
	settings := target.LoginSettings()
	if target.drivers.passkeys != nil {
		settings.Passkeys = target.drivers.passkeys
	}
	return login.Read(settings)
}

// OnClose adds to what Close does. The last added runs first.
func (target *Target) OnClose(closer func() error) { target.closers = append(target.closers, closer) }

// Close stops everything that was started for the suite.
func (target *Target) Close() (err error) {
	err = target.drivers.close()
	target.connections.CloseIdleConnections()
	for _, closer := range slices.Backward(target.closers) {
		err = errors.Join(err, closer())
	}
	return err
}
