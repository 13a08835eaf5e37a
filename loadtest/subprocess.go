package loadtest

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/reports"
)

// subprocess is a `fedrig up --attached`. It ends when its standard input closes, and so also if this process is killed.
type subprocess struct {
	name    string
	command *exec.Cmd
	input   io.Closer
	log     headBuffer
}

func startSubprocess(ctx context.Context, name, executable, database string, arguments []string) (*subprocess, error) {
	c := &subprocess{name: name, command: exec.Command(executable, arguments...)}
	c.command.Env = append(os.Environ(), "FEDRIG_DATABASE="+database) // any user may read the arguments, and the URL may hold a password
	c.command.SysProcAttr, c.command.Stderr = ownProcessGroup(), &c.log
	output, err := c.command.StdoutPipe()
	if err == nil {
		c.input, err = c.command.StdinPipe()
	}
	if err == nil {
		err = c.command.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("the %s process cannot be started: %w", name, err)
	}
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	defer context.AfterFunc(ctx, func() { _ = output.Close() })()
	for lines := bufio.NewScanner(output); lines.Scan(); {
		if strings.Contains(lines.Text(), " is up. ") {
			return c, nil
		}
	}
	return nil, fmt.Errorf("the %s process did not start: %s", name, c.stop())
}

// stop returns what the child logged.
func (s *subprocess) stop() string {
	_ = s.input.Close()
	defer time.AfterFunc(5*time.Second, func() { _ = s.command.Process.Kill() }).Stop()
	if err := s.command.Wait(); err != nil && s.log.text.Len() == 0 {
		return err.Error()
	}
	return strings.TrimPrefix(strings.TrimSpace(s.log.text.String()), "fedrig: ")
}

// headBuffer keeps the first of what is written to it.
type headBuffer struct{ text strings.Builder }

func (b *headBuffer) Write(data []byte) (int, error) {
	b.text.Write(data[:min(len(data), 2000-b.text.Len())])
	return len(data), nil
}

func (r *runner) startSubprocesses(ctx context.Context, p *Plan, t *target, options federation.Options) error {
	addresses, err := freeAddresses()
	if err != nil {
		return err
	}
	common := []string{"up", "--attached", "--throwaway", "--state=" + options.State, fmt.Sprint("--seed=", options.Seed)}
	for _, name := range options.Faults {
		common = append(common, "--fault="+name)
	}
	for _, text := range options.Conditions {
		common = append(common, "--conditions="+text)
	}
	for _, setting := range p.overrides {
		common = append(common, "--set="+setting)
	}
	scheme := "http://"
	if options.TLS {
		scheme, common = "https://", append(common, "--tls")
	}
	var parties [2][]string
	for _, party := range p.spec.Parties {
		side := 0
		if r.Isolation == IsolateProxy && (party.Role == scenario.RoleProxy || party.Role == scenario.RoleAccounts) {
			side = 1
		}
		parties[side], t.urls[party.Name] = append(parties[side], party.Name), cmp.Or(party.External, scheme+addresses[side]+"/"+party.Name)
	}
	// The proxy is last, since it asks the other process where the directories are.
	for side, name := range []string{"federation", reports.ProxyProcess} {
		if len(parties[side]) == 0 {
			continue
		}
		c, err := startSubprocess(ctx, name, r.Executable, options.Database, slices.Concat(common, []string{
			"--listen=" + addresses[side], "--only=" + strings.Join(parties[side], ","), "--others=" + scheme + addresses[1-side], "--", p.spec.Source,
		}))
		if err != nil {
			return err
		}
		t.subprocesses = append(t.subprocesses, c)
	}
	return nil
}

func freeAddresses() (addresses [2]string, err error) {
	for i := range addresses {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			return addresses, fmt.Errorf("no free port for the federation: %w", err)
		}
		defer listener.Close() // not before the other is chosen
		addresses[i] = listener.Addr().String()
	}
	return addresses, nil
}
