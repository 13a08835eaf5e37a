package federation

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509/pkix"
	"net"
	"net/http"
	"time"

	"github.com/fedrig/fedrig/federation/internal/records"
	"github.com/fedrig/fedrig/internal/localca"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/service"
	"github.com/fedrig/fedrig/mocks/shibboleth"
)

// recordsOf opens the database for a party that this process serves. Any other never uses its records.
func (f *assembly) recordsOf(m *member) (records.Party, error) {
	if !f.layout.serves(m.Name) {
		return records.Party{}, nil
	}
	if f.records == nil {
		db, err := f.database()
		if err != nil {
			return records.Party{}, err
		}
		if f.records, err = records.Open(context.Background(), db); err != nil { // the store has deadlines of its own
			return records.Party{}, err
		}
	}
	return f.records.Of(m.Name), nil
}

func (f *assembly) auditOf(m *member, settings *scenario.Auditing) (*mocks.Audit, error) {
	if settings == nil {
		return nil, nil
	}
	trail, err := f.recordsOf(m)
	return &mocks.Audit{Trail: trail, Auditors: mockAttributes(settings.Auditors)}, err
}


func (f *assembly) configureIdPGovernance(m *member, config *shibboleth.Config) (err error) {
	settings := m.settings.IdP.IdPGovernance
	if settings == (scenario.IdPGovernance{}) {
		return nil
	}
	governance := &shibboleth.Governance{Policy: policyOf(settings.Release)}
	config.Governance = governance
	if settings.Consent {
		governance.Consents, err = f.recordsOf(m)
	}
	if err == nil {
		governance.Audit, err = f.auditOf(m, settings.Trail)
	}
	if err == nil && settings.Certificates != nil && f.layout.serves(m.Name) {
		governance.Certificates, err = f.certificatesOf(m, settings.Certificates)
	}
	return err
}

func policyOf(rules *[]scenario.Release) *shibboleth.Policy {
	if rules == nil {
		return nil
	}
	policy := &shibboleth.Policy{}
	for _, listed := range *rules {
		rule := shibboleth.ReleaseRule{To: listed.Entities, Requested: listed.Requested, Attributes: mockAttributes(listed.Values)}
		for _, name := range listed.Attributes {
			rule.Attributes = append(rule.Attributes, mocks.Attribute{Name: name})
		}
		policy.Rules = append(policy.Rules, rule)
	}
	return policy
}

// certificatesOf gives an IdP a listener of its own, since TLS asks for a certificate before it knows the path.
func (f *assembly) certificatesOf(m *member, settings *scenario.Certificates) (*shibboleth.Certificates, error) {
	servers, err := f.openAuthority()
	users, usersErr := localca.Open(f.keys, m.Name+".users")
	if err := cmp.Or(err, usersErr); err != nil {
		return nil, err
	}
	door, err := f.openDoor(m, settings.Listen.Value)
	if err != nil {
		return nil, err
	}
	address := f.doorOf(m, settings.Listen.Value)
	host, _, _ := net.SplitHostPort(address)
	certificate, err := servers.Server(host)
	door = tls.NewListener(door, &tls.Config{Certificates: []tls.Certificate{certificate}, ClientAuth: tls.RequestClientCert})
	return &shibboleth.Certificates{
		URL: "https://" + address, Serve: func(handler http.Handler) { f.serveDoor(door, handler) }, Level: settings.Level.String(),
		Authority: users.Certificate, ServerAuthority: servers.Certificate,
		Issue: func(username string, from, until time.Time) (tls.Certificate, error) {
			return users.Client(pkix.Name{CommonName: username, Organization: []string{m.Title}}, from, until)
		},
	}, err
}
