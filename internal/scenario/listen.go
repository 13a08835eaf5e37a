package scenario

import (
	"cmp"
	"net"
	"strconv"
	"strings"
)

// parseListen reads HOST:PORT. The host defaults to loopback, so other machines get in only when that is asked for.
func parseListen(text string) (address string, valid bool) {
	host, port, _ := net.SplitHostPort(text)
	_, err := strconv.ParseUint(port, 10, 16)
	return net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port), err == nil
}

// checkListen takes no address for any free port.
func checkListen(address *Text) error {
	parsed, valid := parseListen(cmp.Or(address.Value, ":0"))
	if !valid {
		return address.At.Errorf("listen is %q: expected HOST:PORT, such as 127.0.0.1:8701", address.Value)
	}
	address.Value = parsed
	return nil
}

// HasFixedPort reports whether the party has a listener of its own whose port the system does not choose.
func (p *Party) HasFixedPort() bool {
	var address string
	switch {
	case p.Directory != nil:
		address = p.Directory.Listen
	case p.PDP != nil:
		address = p.PDP.TLS.Value
	case p.Gate != nil:
		address = p.Gate.Listen.Value
	case p.IdP != nil && p.IdP.Certificates != nil:
		address = p.IdP.Certificates.Listen.Value
	}
	return address != "" && !strings.HasSuffix(address, ":0")
}
