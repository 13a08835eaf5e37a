package scenario

import (
	"cmp"
	"net"
	"strconv"
	"strings"
)

// checkListen lets other machines in only when they are asked for by name.
func checkListen(address *Text) error {
	host, port, _ := net.SplitHostPort(cmp.Or(address.Value, ":0"))
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		return address.At.Errorf("listen is %q: expected HOST:PORT, such as 127.0.0.1:8701", address.Value)
	}
	address.Value = net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port)
	return nil
}

// HasFixedPort reports whether the party has a listener of its own whose port the system does not choose.
func (p *Party) HasFixedPort() bool {
	var address string
	switch {
	case p.Directory != nil:
		address = p.Directory.Listen
	case p.Gate != nil:
		address = p.Gate.Listen.Value
	case p.IdP != nil && p.IdP.Certificates != nil:
		address = p.IdP.Certificates.Listen.Value
	}
	return address != "" && !strings.HasSuffix(address, ":0")
}
