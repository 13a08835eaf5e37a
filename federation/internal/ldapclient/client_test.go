package ldapclient_test

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/fedrig/fedrig/federation/internal/ldapclient"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/testenv"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/directory"
)

const (
	baseDN = "o=home"
	userDN = "uid=test-user,ou=people," + baseDN

	password, displayName = "test-password", "Tést <User>"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func startDirectory(t *testing.T, address string) *directory.Server {
	server, err := directory.Start(directory.Config{Address: address, BaseDN: baseDN, Users: mocks.Users{
		Listed:    []mocks.User{{Username: "test-user", Password: password, Attributes: []mocks.Attribute{{Name: "displayName", Values: []string{displayName}}}}},
		Generated: &mocks.User{Username: "load-{n}", Password: password},
	}})
	must(t, err)
	t.Cleanup(func() { must(t, server.Close()) })
	return server
}

func connect(t *testing.T, url string) *ldapclient.Client {
	client := ldapclient.New(ambient.Env{}, ldapclient.Config{URL: func() string { return url }, BaseDN: baseDN})
	t.Cleanup(func() { must(t, client.Close()) })
	return client
}

// holdsTestUser is what the mock and OpenLDAP must both pass.
func holdsTestUser(t *testing.T, client *ldapclient.Client) {
	want := "{" + userDN + " test-user [{uid [test-user]} {displayName [" + displayName + "]}]}"
	if got, err := client.Authenticate(t.Context(), "Test-User", password); err != nil || fmt.Sprint(got) != want {
		t.Errorf("Authenticate gave %v, %v; want %s", got, err, want)
	}
	for _, c := range [][2]string{
		{"test-user", "wrong"}, {"test-user", ""}, {"", password}, {"nobody", password}, {strings.Repeat("x", 1<<20), password},
		{"test-*", password}, {"test-user)(uid=*", password}, {`test\2duser`, password}, {"test-user\x00x", password}, {"\xff", password},
	} {
		if _, err := client.Authenticate(t.Context(), c[0], c[1]); !errors.Is(err, ldapclient.ErrWrongPassword) {
			t.Errorf("Authenticate(%.30q, %q) gave %v", c[0], c[1], err)
		}
	}
	if got, err := client.Read(t.Context(), userDN); err != nil || fmt.Sprint(got) != want {
		t.Errorf("Read gave %v, %v; want %s", got, err, want)
	}
	for _, dn := range []string{"uid=nobody,ou=people," + baseDN, "o=elsewhere", "nonsense", ""} {
		if _, err := client.Read(t.Context(), dn); !errors.Is(err, ldapclient.ErrNoEntry) {
			t.Errorf("Read(%q) gave %v", dn, err)
		}
	}
}

func TestDirectoryAgainstTheMock(t *testing.T) {
	holdsTestUser(t, connect(t, startDirectory(t, "").URL()))
}

func TestDirectoryAgainstOpenLDAP(t *testing.T) {
	client := connect(t, startOpenLDAP(t))
	for !t.Failed() { // until slapd listens, or has ended
		if _, err := client.Read(t.Context(), baseDN); !errors.Is(err, ldapclient.ErrUnavailable) {
			break
		}
		time.Sleep(20 * time.Millisecond)
	}
	holdsTestUser(t, client)
	if _, err := client.Authenticate(t.Context(), "twin", password); err == nil || !strings.Contains(err.Error(), "more than one") {
		t.Errorf("a name that two entries have gave %v", err)
	}
}

// startOpenLDAP needs neither schema files nor modules. Anyone may read userPassword there.
func startOpenLDAP(t *testing.T) string {
	slapd, folder := testenv.Program(t, "slapd"), t.TempDir()
	config := filepath.Join(folder, "slapd.conf")
	must(t, os.WriteFile(config, fmt.Appendf(nil, `
attributetype ( 2.5.4.10 NAME 'o' SUP name )
attributetype ( 2.5.4.11 NAME 'ou' SUP name )
attributetype ( 2.16.840.1.113730.3.1.241 NAME 'displayName' SUP name )
objectclass ( 2.999.1 NAME 'testEntry' STRUCTURAL MAY ( o $ ou $ uid $ displayName $ userPassword ) )
database ldif
suffix %q
directory %q
`, baseDN, folder), 0o600))
	var entries strings.Builder
	for _, entry := range [][2]string{
		{baseDN, "o: home"},
		{"ou=people," + baseDN, "ou: people"},
		{userDN, "uid: test-user\ndisplayName: " + displayName + "\nuserPassword: " + password},
		{"uid=twin," + baseDN, "uid: twin\nuserPassword: " + password},
		{"uid=twin,ou=people," + baseDN, "uid: twin\nuserPassword: " + password},
	} {
		fmt.Fprintf(&entries, "dn: %s\nobjectClass: testEntry\n%s\n\n", entry[0], entry[1])
	}
	load := exec.CommandContext(t.Context(), slapd, "-T", "add", "-f", config)
	load.Stdin = strings.NewReader(entries.String())
	if output, err := load.CombinedOutput(); err != nil {
		t.Fatalf("slapadd: %v: %s", err, output)
	}

	free := listen(t)
	url := "ldap://" + free.Addr().String()
	must(t, free.Close())
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		output, err := exec.CommandContext(t.Context(), slapd, "-d", "none", "-f", config, "-h", url).CombinedOutput()
		if t.Context().Err() == nil {
			t.Errorf("slapd ended early: %v: %s", err, output)
		}
	}()
	t.Cleanup(func() { <-ended })
	return url
}

func listen(t *testing.T) net.Listener {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	return listener
}

func TestDirectorySurvivesARestart(t *testing.T) {
	server := startDirectory(t, "")
	client := connect(t, server.URL())
	crowd := func() {
		var users sync.WaitGroup
		for n := range 300 {
			users.Go(func() {
				username := fmt.Sprint("load-", n)
				if got, err := client.Authenticate(t.Context(), username, password); err != nil || got.Username != username {
					t.Errorf("%s got %v, %v", username, got, err)
				}
			})
		}
		users.Wait()
	}
	crowd()
	must(t, server.Close())
	if _, err := client.Authenticate(t.Context(), "test-user", password); !errors.Is(err, ldapclient.ErrUnavailable) {
		t.Errorf("a server that is down gave %v", err)
	}
	startDirectory(t, strings.TrimPrefix(server.URL(), "ldap://"))
	crowd()
	must(t, client.Close())
	if _, err := client.Read(t.Context(), userDN); !errors.Is(err, ldapclient.ErrUnavailable) {
		t.Errorf("a closed client gave %v", err)
	}
}

func TestSilentDirectoryEndsWithTheContext(t *testing.T) {
	silent := listen(t)
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		defer cancel()
		if conn, err := silent.Accept(); err == nil {
			t.Cleanup(func() { _ = conn.Close() })
			_, _ = conn.Read(make([]byte, 1))
		}
	}()
	if _, err := connect(t, "ldap://"+silent.Addr().String()).Read(ctx, userDN); !errors.Is(err, ldapclient.ErrUnavailable) || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestBadDirectoryURL(t *testing.T) {
	if _, err := connect(t, "directory.example").Read(t.Context(), userDN); err == nil || !strings.Contains(err.Error(), "expected ldap://") {
		t.Errorf("got %v", err)
	}
}
