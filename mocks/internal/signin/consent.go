package signin

import (
	"errors"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/fedrig/fedrig/internal/lists"
	"github.com/fedrig/fedrig/internal/store/expiring"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
)

// consentLifetime is how long a mock remembers that a user allowed a client.
const consentLifetime = 90 * 24 * time.Hour

// Permission is one thing that a client wants, such as an OAuth scope.
type Permission struct {
	Name string
	// Text completes the sentence "It will receive".
	Text string
}

// ConsentRequest asks whether a client may know who the user is.
type ConsentRequest struct {
	// Client is the key under which the answer is remembered; Name is shown.
	Client, Name string
	Permissions  []Permission
	// Again asks even a user who has allowed all of it before.
	Again bool

	Allowed   func(w http.ResponseWriter, r *http.Request, session Session)
	Cancelled func(w http.ResponseWriter, r *http.Request)
}

// Consent asks each user once about each client, and again when the client wants more.
type Consent struct {
	authenticator *Authenticator
	waiting       *web.Flows[pendingConsent]
	given         *expiring.Map[[]string]
}

type pendingConsent struct {
	ConsentRequest
	session web.SessionID
}

// NewConsent returns the consent page that follows a login at the authenticator.
func NewConsent(authenticator *Authenticator) *Consent {
	return &Consent{
		authenticator: authenticator,
		waiting:       web.NewFlows[pendingConsent](authenticator.env, authenticator.base),
		given:         expiring.New[[]string](authenticator.env.Now, consentLifetime, web.Capacity),
	}
}

// Routes adds the target of the consent form.
func (c *Consent) Routes(mux *http.ServeMux) { mux.HandleFunc("POST /consent", c.answer) }

// Given reports whether the user has allowed the client all that it asks.
func (c *Consent) Given(username string, question ConsentRequest) bool {
	allowed, ok := c.given.Get(consentKey(username, question.Client))
	return ok && !slices.ContainsFunc(question.Permissions, func(p Permission) bool { return !slices.Contains(allowed, p.Name) })
}

// Granted returns the names of all the permissions that the user has given the client.
func (c *Consent) Granted(username, client string) []string {
	allowed, _ := c.given.Get(consentKey(username, client))
	return slices.Clone(allowed)
}

type consentView struct {
	ConsentRequest
	Action, Flow, Username string
}

var consentPage = page.Define[consentView](`
<p><strong>{{.Name}}</strong> asks to log you in as <strong>{{.Username}}</strong>.</p>
{{with .Permissions}}<p>It will receive:</p><ul>{{range .}}<li>{{.Text}}</li>{{end}}</ul>{{end}}
<p class="muted">It will not see your password.</p>
<form method="post" action="{{.Action}}">
<input type="hidden" name="flow" value="{{.Flow}}">
<div class="actions"><button name="allow" value="yes">Allow</button><button class="plain">Cancel</button></div>
</form>`)

// Ask answers the question at once if the user has allowed it before, or else shows it.
func (c *Consent) Ask(w http.ResponseWriter, r *http.Request, session Session, question ConsentRequest) {
	if !question.Again && c.Given(session.User.Username, question) {
		question.Allowed(w, r, session)
		return
	}
	frame := c.authenticator.FrameFor(session, "Share your identity?")
	frame.Narrow = true
	consentPage.Render(w, frame, consentView{
		ConsentRequest: question, Action: c.authenticator.base.URL("/consent"), Username: session.User.Username,
		Flow: c.waiting.Begin(w, r, pendingConsent{ConsentRequest: question, session: session.ID}),
	})
}

func (c *Consent) answer(w http.ResponseWriter, r *http.Request) {
	question, err := c.waiting.Take(r, r.PostFormValue("flow"))
	session, _ := c.authenticator.Current(r)
	switch {
	case err != nil:
		c.authenticator.Refuse(w, r, http.StatusBadRequest, "The login cannot go on", err)
	case r.PostFormValue("allow") == "":
		question.Cancelled(w, r)
	case session.ID != question.session:
		c.authenticator.Refuse(w, r, http.StatusBadRequest, "The login cannot go on", errors.New("the user who was asked has since logged out"))
	default:
		c.remember(session.User.Username, question.ConsentRequest)
		question.Allowed(w, r, session)
	}
}

func (c *Consent) remember(username string, question ConsentRequest) {
	c.given.Upsert(consentKey(username, question.Client), func(allowed []string) []string {
		allowed = slices.Clone(allowed) // readers hold the old slice without a lock
		for _, permission := range question.Permissions {
			allowed = lists.AppendNew(allowed, permission.Name)
		}
		return allowed
	})
}

func consentKey(username, client string) string { return strconv.Quote(username) + client }
