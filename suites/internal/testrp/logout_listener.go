package testrp

import (
	"context"
	"net/http"
	"sync"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/suites/internal/target"
)

// LogoutListener is the back-channel logout URI. It is safe for concurrent use.
type LogoutListener struct {
	mutex  sync.Mutex
	tokens []string
}

// ListenForLogouts serves one at --listen. It returns nil if the target has no way to call the test client.
func ListenForLogouts(ctx context.Context, tested *target.Target) (*LogoutListener, error) {
	routes, err := tested.Listen(ctx)
	if routes == nil {
		return nil, err
	}
	listener := &LogoutListener{}
	routes.Handle("POST "+BackChannelLogoutPath, listener)
	return listener, nil
}

func (l *LogoutListener) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	const most = 100
	r.Body = http.MaxBytesReader(w, r.Body, oidc.MaxReply)
	token := r.PostFormValue("logout_token")
	w.Header().Set("Cache-Control", "no-store")
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if len(l.tokens) < most {
		l.tokens = append(l.tokens, token)
	}
}

// Take returns what has come since it was last called.
func (l *LogoutListener) Take() (tokens []string) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	tokens, l.tokens = l.tokens, nil
	return tokens
}
