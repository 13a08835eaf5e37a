package pdpsuite

import (
	"context"
	"crypto/x509"
	"embed"
	"encoding/pem"
	"errors"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/scenario"
)

//go:embed builtin
var builtIn embed.FS

// startBuiltIn serves a PDP of our own that trusts the test SP, and stands in for --url and --cert.
func (lab *Lab) startBuiltIn(ctx context.Context) (address string, err error) {
	spec, err := scenario.Open(builtIn, scenario.Text{Value: "builtin"}, userfile.File{})
	if err != nil {
		return "", err
	}
	party := spec.First(scenario.RolePDP)
	party.PDP.Trusted = [][]byte{lab.requester.AsSP().Bytes()}
	running, err := federation.Start(ctx, federation.Scenario(scenario.Wrap(spec)),
		federation.Options{State: lab.tested.State, Faults: lab.tested.Faults, Log: lab.tested.Log})
	if err != nil {
		return "", err
	}
	lab.tested.OnClose(running.Close)
	address = running.Party(party.Name).URL
	published, err := lab.tested.Read(ctx, address+"/certificate")
	block, _ := pem.Decode(published)
	if block == nil {
		return "", errors.Join(errors.New("the built-in PDP has no certificate"), err)
	}
	lab.signers, err = x509.ParseCertificates(block.Bytes)
	return address, err
}
