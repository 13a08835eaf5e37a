package web

import (
	"errors"
	"log/slog"
	"net/http"

	"github.com/fedrig/fedrig/internal/store/expiring"
	"github.com/fedrig/fedrig/internal/web/page"
)

var errNoDatabase = errors.New("this service cannot use its database, so this step was not completed. Try again in a moment")

// Guard answers with ShowUnavailable when a shared table fails under a handler.
func Guard(log *slog.Logger, site page.Site, handler http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		defer func() {
			cause := recover()
			if cause == nil {
				return
			}
			err, _ := cause.(error)
			failure, ours := errors.AsType[*expiring.Unavailable](err)
			if !ours {
				panic(cause)
			}
			ShowUnavailable(w, log, site, failure)
		}()
		handler.ServeHTTP(w, r)
	})
}

// ShowUnavailable tells the user that the database failed, and the log why. It asks the database nothing more.
func ShowUnavailable(w http.ResponseWriter, log *slog.Logger, site page.Site, cause error) {
	log.Error("Database not available", "party", site.Title, "cause", cause.Error())
	w.Header().Del("Set-Cookie") // a step that is half done must start no session
	w.Header().Set("Retry-After", "5")
	page.Problem(w, page.Frame{Site: site, Title: "Service not available", Status: http.StatusServiceUnavailable}, errNoDatabase)
}
