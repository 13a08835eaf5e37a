package scenario

import (
	"cmp"
	"net"
	"strconv"
	"strings"

	"github.com/go-ldap/ldap/v3"

	"github.com/fedrig/fedrig/internal/yamlfile"
)

// Directory is the home organisation's LDAP server.
type Directory struct {
	Users  `yaml:",inline"`
	URL    Text   `yaml:"url"`
	Listen string `yaml:"listen"`
	BaseDN Text   `yaml:"base-dn,required"`
	Scope  string `yaml:"scope,required"`
}

func (d *Directory) check(at yamlfile.Position) error {
	if dn, err := ldap.ParseDN(d.BaseDN.Value); err != nil || len(dn.RDNs) == 0 {
		return d.BaseDN.At.Errorf("the base-dn is %q: expected a DN such as dc=home,dc=example", d.BaseDN.Value)
	}
	// The proxy keeps this scope from other IdPs, and one that matches nothing would let them all claim it.
	if d.Scope == "" || strings.ContainsAny(d.Scope, "@/ ") {
		return at.Errorf("the scope is %q: expected a domain such as home.example", d.Scope)
	}
	if d.Listen == "" {
		return nil
	}
	if d.URL.Value != "" {
		return d.URL.At.Errorf("a directory with a url is not started: expected either url or listen")
	}
	host, port, _ := net.SplitHostPort(d.Listen)
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		return at.Errorf("listen is %q: expected HOST:PORT, such as 127.0.0.1:3890", d.Listen)
	}
	d.Listen = net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port) // other machines get in only when asked for by name
	return nil
}
