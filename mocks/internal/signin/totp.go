package signin

import (
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/fedrig/fedrig/internal/identity/totp"
	"github.com/fedrig/fedrig/internal/store/expiring"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/mocks"
)

// codePrompt asks for a one-time code, and takes each once (RFC 6238 5.2). It goes by the real time, as the user's app does.
type codePrompt struct {
	*Authenticator
	method  Method
	path    string
	pending *web.Flows[pendingCode]
	used    *expiring.Map[struct{}]
}

type pendingCode struct {
	flow string
	user mocks.User
	key  totp.Key
}

type codeView struct{ Action, Flow, LoginFlow, CancelAction, Error string }

var codePage = page.Define[codeView](`
{{with .Error}}<p class="notice bad" role="alert">{{.}}</p>{{end}}
<form method="post" action="{{.Action}}">
<input type="hidden" name="pending" value="{{.Flow}}"><input type="hidden" name="flow" value="{{.LoginFlow}}">
<label for="code">One-time code from your authenticator app</label>
<input type="text" id="code" name="code" inputmode="numeric" autocomplete="one-time-code" autofocus>
<div class="actions"><button>Verify</button><button class="plain" name="cancel" value="yes" formaction="{{.CancelAction}}">Cancel</button></div>
</form>`)

// WithTOTP returns the method with a one-time code after its password.
func (a *Authenticator) WithTOTP(method Method) Method {
	const longestValidity = 15 * time.Minute
	prompt := &codePrompt{
		Authenticator: a, method: method, path: a.newFactorPath("code"),
		pending: web.NewFlows[pendingCode](a.env, a.base), used: expiring.New[struct{}](time.Now, longestValidity, web.Capacity),
	}
	a.factors.HandleFunc("POST "+prompt.path, prompt.verify)
	method.AfterPassword = prompt.begin
	return method
}

// newFactorPath keeps two methods with one factor apart.
func (a *Authenticator) newFactorPath(name string) string {
	a.factorCount++
	return fmt.Sprintf("/login/%s-%d", name, a.factorCount)
}

func (c *codePrompt) begin(w http.ResponseWriter, r *http.Request, flow string, user mocks.User) {
	key, err := totp.Parse(user.TOTPSecret)
	if err != nil {
		c.Refuse(w, r, http.StatusForbidden, loginStopped, errors.New("this way to log in needs a one-time code, and the account has no valid totp-secret"))
		return
	}
	c.ask(w, r, c.pending.Begin(w, r, pendingCode{flow, user, key}), flow, "")
}

func (c *codePrompt) ask(w http.ResponseWriter, r *http.Request, id, flow, problem string) {
	if problem != "" {
		page.NoteRefusal(w, problem)
	}
	frame := c.Frame(r, "One-time code")
	frame.Narrow = true
	codePage.Render(w, frame, codeView{Action: c.base.URL(c.path), Flow: id, LoginFlow: flow, CancelAction: c.base.URL("/login"), Error: problem})
}

func (c *codePrompt) verify(w http.ResponseWriter, r *http.Request) {
	id := r.PostFormValue("pending")
	pending, err := c.pending.Get(r, id)
	if err != nil {
		c.Refuse(w, r, http.StatusBadRequest, loginStopped, err)
		return
	}
	switch step, valid := pending.key.Verify(r.PostFormValue("code"), time.Now()); {
	case !valid:
		c.ask(w, r, id, pending.flow, "The code is wrong.")
	case !c.used.Add(fmt.Sprint(step, " ", pending.user.Username), struct{}{}):
		c.ask(w, r, id, pending.flow, "That code has been used. Wait for the next.")
	default:
		c.Complete(w, r, pending.flow, pending.user, c.method)
	}
}
