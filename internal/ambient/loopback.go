package ambient

import (
	"net"
	"strings"
)

// IsLoopback is for the host of a URL. Browsers take NAME.localhost for loopback too.
func IsLoopback(host string) bool {
	return host == "localhost" || strings.HasSuffix(host, ".localhost") || net.ParseIP(host).IsLoopback()
}
