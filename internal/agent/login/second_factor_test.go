package login

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/probe"
)

// redrawing stands in for a browser whose page a script redraws once.
type redrawing struct {
	*agent.HTTP
	next string
}

func (d *redrawing) AwaitChange(ctx context.Context, _ time.Duration) (bool, error) {
	next := d.next
	if next == "" {
		return false, nil
	}
	d.next = ""
	return true, d.Visit(ctx, next)
}

func TestAPageThatSendsTheCodeItselfMayLoseItsButton(t *testing.T) {
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "text/html")
		fmt.Fprint(w, `<input name="otp">`)
		if r.URL.Path == "/" {
			fmt.Fprint(w, `<button>Verify</button>`)
		}
	}))
	t.Cleanup(site.Close)
	plan, err := Read(Settings{TOTPSecret: "JBSWY3DPEHPK3PXP"})
	if err != nil {
		t.Fatal(err)
	}
	plan.codeTried.Store(true) // or a second try would wait for the next code
	interceptor := &probe.Interceptor{}
	driver := &redrawing{agent.NewHTTP(interceptor.Over(site.Client().Transport)), site.URL + "/wrong-code"}
	if err := driver.Visit(t.Context(), site.URL); err != nil {
		t.Fatal(err)
	}
	_, err = plan.Through(t.Context(), &probe.Browser{Driver: driver, Interceptor: interceptor})
	if stuck, is := errors.AsType[*StuckError](err); !is || !stuck.Refused {
		t.Errorf("got %v: expected a refused code", err)
	}
}
