package browser

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image/png"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/testenv"
	"github.com/fedrig/fedrig/internal/web/page"
)

// What a User shares with the HTTP agent is tested by the contract in the parent package.

func launch(ctx context.Context, t testing.TB) *Browser {
	t.Helper()
	executable, err := Find("")
	testenv.Needs(t, "Chromium", err)
	chromium, err := Launch(ctx, executable)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(chromium.Close)
	return chromium
}

// site greets whoever its cookie names, once a login has passed through a self-submitting form on another site.
func site(t testing.TB) string {
	mux := http.NewServeMux()
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	sp, idp := strings.Replace(server.URL, "127.0.0.1", "sp.localhost", 1), strings.Replace(server.URL, "127.0.0.1", "idp.localhost", 1)
	mux.HandleFunc("/{$}", func(w http.ResponseWriter, r *http.Request) {
		page.PasswordForm{Action: idp + "/login", Purpose: "Cookies: [" + r.Header.Get("Cookie") + "]"}.Render(w, page.Frame{Title: "Log in"})
	})
	mux.HandleFunc("/login", func(w http.ResponseWriter, r *http.Request) {
		page.AutoPost(w, sp+"/acs", page.Field{Name: "SAMLResponse", Value: r.FormValue("username")})
	})
	mux.HandleFunc("/acs", func(w http.ResponseWriter, r *http.Request) {
		w.Header().Add("Set-Cookie", r.FormValue("SAMLResponse")+"=1")
		http.Redirect(w, r, "/", http.StatusSeeOther)
	})
	mux.HandleFunc("/covered", func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `<!doctype html><a href=/>Under</a><div style="position: fixed; inset: 0"></div>`)
	})
	return sp
}

func logIn(ctx context.Context, user *User, name string) error {
	if err := agent.LogIn(ctx, user, name, "secret"); err != nil {
		return err
	}
	if !user.Page().Shows("[" + name + "=1]") {
		return fmt.Errorf("%s reached %s", name, user.Page())
	}
	shot, err := user.Screenshot(ctx)
	if err != nil {
		return err
	}
	if size, err := png.DecodeConfig(bytes.NewReader(shot)); err != nil || size.Width != 800 || size.Height != 600 {
		return errors.Join(fmt.Errorf("the screenshot measures %dx%d", size.Width, size.Height), err)
	}
	return nil
}

func open(t testing.TB, chromium *Browser, address string) *User {
	t.Helper()
	user, err := chromium.NewUser(t.Context(), Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(user.Close)
	if err := user.Visit(t.Context(), address); err != nil {
		t.Fatal(err)
	}
	return user
}

func TestUsersAtOnceKeepTheirOwnCookies(t *testing.T) {
	address := site(t)
	chromium := launch(t.Context(), t)
	var users errgroup.Group
	for _, name := range []string{"a", "b", "c"} {
		user := open(t, chromium, address)
		users.Go(func() error { return errors.Join(logIn(t.Context(), user, name), logIn(t.Context(), user, name)) })
	}
	if err := users.Wait(); err != nil {
		t.Error(err)
	}
}

func TestScreenshotShowsEachStep(t *testing.T) {
	user := open(t, launch(t.Context(), t), site(t))
	blank, first := user.Screenshot(t.Context())
	typing := agent.Fill(t.Context(), user, "Username", "test-user")
	typed, second := user.Screenshot(t.Context())
	clicking := agent.Click(t.Context(), user, "Log in", "")
	reached, third := user.Screenshot(t.Context())
	if err := errors.Join(first, typing, second, clicking, third); err != nil || bytes.Equal(blank, typed) || bytes.Equal(typed, reached) {
		t.Errorf("a step left the screenshot as it was, or failed: %v", err)
	}
}

func TestWhatCannotBeClickedIsAnError(t *testing.T) {
	user := open(t, launch(t.Context(), t), site(t)+"/covered")
	if err := agent.Click(t.Context(), user, "Under", ""); err == nil || !strings.HasSuffix(err.Error(), "hidden or covered") {
		t.Errorf("a covered link gave %v", err)
	}
	user.Close()
	if err := user.Visit(t.Context(), "/"); err == nil || !strings.HasPrefix(err.Error(), "the browser was closed") {
		t.Errorf("a closed window gave %v", err)
	}
}

func TestCloseLeavesNothing(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("finds processes through /proc")
	}
	for _, interrupted := range []bool{false, true} {
		// Short, since Chromium puts a socket there and t.TempDir can exceed a socket's path.
		temporary, err := os.MkdirTemp("/tmp", "t")
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { os.RemoveAll(temporary) })
		t.Setenv("TMPDIR", temporary)
		ctx, cancel := context.WithCancel(t.Context())
		chromium := launch(ctx, t)
		open(t, chromium, site(t))
		if len(processesNaming(temporary)) == 0 {
			t.Fatal("no process names the profile")
		}
		if interrupted {
			cancel()
		}
		chromium.Close()
		cancel()
		if files, _ := os.ReadDir(temporary); len(files) > 0 {
			t.Errorf("files left: %v", files)
		}
		if left := processesNaming(temporary); len(left) > 0 {
			t.Errorf("processes left: %.200q", left)
		}
	}
}

func processesNaming(folder string) []string {
	var found []string
	files, _ := filepath.Glob("/proc/[0-9]*/cmdline")
	for _, file := range files {
		if command, _ := os.ReadFile(file); bytes.Contains(command, []byte(folder+"/")) {
			found = append(found, string(command))
		}
	}
	return found
}

func TestNoChromium(t *testing.T) {
	if _, err := Find(filepath.Join(t.TempDir(), "absent")); !errors.Is(err, errNotFound) {
		t.Errorf("a wrong path gave %v", err)
	}
	broken := filepath.Join(t.TempDir(), "chromium")
	if err := os.WriteFile(broken, []byte("#!"+testenv.Program(t, "sh")+"\necho a library is missing >&2\nexit 1\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	if _, err := Launch(t.Context(), broken); err == nil || !strings.Contains(err.Error(), "a library is missing") {
		t.Errorf("a broken Chromium gave %v", err)
	}
}

// BenchmarkStep times a password login across two sites, with its screenshot.
func BenchmarkStep(b *testing.B) {
	user := open(b, launch(b.Context(), b), site(b))
	for b.Loop() {
		if err := logIn(b.Context(), user, "a"); err != nil {
			b.Fatal(err)
		}
	}
}
