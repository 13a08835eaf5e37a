package federation

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"syscall"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/web"
)

var hostName = regexp.MustCompile(`^[\w.-]+$`)

// layout says at which address each party is.
type layout struct {
	root web.Base
	// scheme is the listener's, with its ://.
	scheme string
	// listening is the HOST:PORT at which this process reaches its own listener, and aliases are Options.Hosts.
	listening string
	aliases   []string
	// exposed means that other machines may reach it.
	exposed bool
	// sitesPort is set when parties are on NAME.localhost.
	sitesPort string
	// chosen means that the user named the root, which may be behind a reverse proxy.
	chosen bool
	// elsewhere names the parties that another process serves, under others.
	elsewhere map[string]bool
	others    web.Base
}

func (l layout) base(party string) web.Base {
	address := l.root.URL("/" + party)
	if !l.serves(party) {
		address = l.others.URL("/" + party)
	}
	if l.sitesPort != "" {
		address = l.scheme + party + ".localhost:" + l.sitesPort
	}
	base, _ := web.ParseBase(address) // the root and the name were both checked
	return base
}

func (g *ground) listen(ctx context.Context) (net.Listener, error) {
	options := g.options
	address := cmp.Or(options.Listen, "127.0.0.1:0")
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return nil, fmt.Errorf("the listen address is %q: expected HOST:PORT, such as 127.0.0.1:8700", address)
	}
	host = cmp.Or(host, "127.0.0.1") // other machines get in only when asked for by name, as with 0.0.0.0
	if options.Sites && options.BaseURL != "" {
		return nil, errors.New("--sites puts the parties on NAME.localhost, so it cannot go with --base-url")
	}
	if options.TLS && strings.HasPrefix(options.BaseURL, "http:") {
		return nil, fmt.Errorf("--tls serves HTTPS, and --base-url is %s: expected one that begins with https://", options.BaseURL)
	}
	for _, alias := range options.Hosts {
		if net.ParseIP(alias) == nil && !hostName.MatchString(alias) {
			return nil, fmt.Errorf("--host is %q: expected a name or an IP address, with no scheme or port", alias)
		}
		g.layout.aliases = append(g.layout.aliases, strings.ToLower(alias))
	}
	listener, err := (&net.ListenConfig{}).Listen(ctx, "tcp", net.JoinHostPort(host, port))
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, fmt.Errorf("the address %s is already in use: stop what listens there, or name another with --listen", address)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s: %w", address, err)
	}
	g.lasting = append(g.lasting, func() error {
		_ = listener.Close() // the server has, if the start got that far
		return nil
	})
	bound := listener.Addr().(*net.TCPAddr)
	if bound.IP.IsUnspecified() {
		host = "127.0.0.1"
	}
	port = fmt.Sprint(bound.Port)
	if options.Sites {
		if !bound.IP.IsUnspecified() && !bound.IP.Equal(net.IPv4(127, 0, 0, 1)) {
			return nil, fmt.Errorf("--sites needs to listen on 127.0.0.1, where NAME.localhost leads, and not on %s", host)
		}
		g.layout.sitesPort = port
	}
	if g.layout.scheme = "http://"; options.TLS {
		g.layout.scheme = "https://"
	}
	g.layout.chosen, g.layout.listening = options.BaseURL != "", net.JoinHostPort(host, port)
	g.layout.root, err = web.ParseBase(cmp.Or(options.BaseURL, g.layout.scheme+g.layout.listening))
	g.layout.exposed = !bound.IP.IsLoopback() || slices.ContainsFunc(g.layout.ownHosts(), func(name string) bool { return !ambient.IsLoopback(name) })
	return listener, err
}

func (l layout) partyOf(r *http.Request) string {
	if l.sitesPort != "" {
		name, _ := strings.CutSuffix((&url.URL{Host: strings.ToLower(r.Host)}).Hostname(), ".localhost")
		return name
	}
	rootPath := strings.TrimPrefix(l.root.URL("/"), l.root.Origin())
	rest, below := strings.CutPrefix(r.URL.EscapedPath(), rootPath)
	if !below {
		return ""
	}
	name, _, _ := strings.Cut(rest, "/")
	return name
}

// misaddressed spots a browser that typed localhost for 127.0.0.1, or the other way round. It would
// leave its cookies on one host and come back to the other.
func (l layout) misaddressed(r *http.Request) bool {
	if l.sitesPort != "" || r.Method != http.MethodGet || strings.HasSuffix(r.URL.Path, "/metadata") {
		return false
	}
	if l.chosen { // a reverse proxy may rewrite the Host too, but it cannot have the same loopback port
		port, numeric := strings.CutPrefix(r.Host, "127.0.0.1:")
		return numeric && r.Header.Get("Sec-Fetch-Mode") == "navigate" && l.root.Origin() == l.scheme+"localhost:"+port
	}
	return strings.HasPrefix(r.Host, "localhost:") && l.scheme+r.Host != l.root.Origin()
}
