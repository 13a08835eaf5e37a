package signin

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"sync"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/mocks"
)

// passkeyLogin is a WebAuthn relying party with discoverable credentials. Each user has at most one.
type passkeyLogin struct {
	*Authenticator
	method     Method
	path       string
	ceremonies *web.Flows[ceremony]
	// accounts holds a passkeyAccount for each user handle.
	accounts sync.Map
}

type ceremony struct {
	flow string
	// account is set when a passkey is being created.
	account passkeyAccount
	session webauthn.SessionData
}

type passkeyAccount struct {
	username    string
	credentials []webauthn.Credential
}

func (a passkeyAccount) WebAuthnID() []byte {
	handle := sha256.Sum256([]byte(a.username))
	return handle[:]
}
func (a passkeyAccount) WebAuthnName() string                       { return a.username }
func (a passkeyAccount) WebAuthnDisplayName() string                { return a.username }
func (a passkeyAccount) WebAuthnCredentials() []webauthn.Credential { return a.credentials }

type ceremonyView struct {
	Action, Ceremony, Options, Problem string
	Create                             bool
	Enrol                              page.Option
	LoginFlow, CancelAction            string
}

var ceremonyPage = page.DefineScripted[ceremonyView](`
<p class="notice bad" role="alert" id="problem"{{if not .Problem}} hidden{{end}}>{{.Problem}}</p>
<form method="post" action="{{.Action}}" data-options="{{.Options}}"{{if .Create}} data-create{{end}}>
<input type="hidden" name="ceremony" value="{{.Ceremony}}"><input type="hidden" name="response"><input type="hidden" name="flow" value="{{.LoginFlow}}">
{{if .Options}}<p class="muted">Your browser will ask for your fingerprint, face or PIN.</p>{{end}}
<div class="actions">{{if .Options}}<button type="button" id="begin">{{if .Create}}Create the passkey{{else}}Use my passkey{{end}}</button>{{end}}
{{if not .Create}}<a class="button plain" href="{{.Enrol.Value}}">{{.Enrol.Label}}</a>{{end}}
<button class="plain" name="cancel" value="yes" formaction="{{.CancelAction}}">Cancel</button></div>
</form>`, `
document.getElementById("begin")?.addEventListener("click", async event => {
	const form = event.target.form, options = JSON.parse(form.dataset.options).publicKey;
	try {
		form.elements.response.value = JSON.stringify("create" in form.dataset
			? await navigator.credentials.create({publicKey: PublicKeyCredential.parseCreationOptionsFromJSON(options)})
			: await navigator.credentials.get({publicKey: PublicKeyCredential.parseRequestOptionsFromJSON(options)}));
		form.submit();
	} catch (error) {
		Object.assign(document.getElementById("problem"), {hidden: false, textContent: error.message});
	}
});`)

// WithPasskey returns the method as one that takes a passkey in place of the password.
func (a *Authenticator) WithPasskey(method Method) Method {
	p := &passkeyLogin{Authenticator: a, method: method, path: a.newFactorPath("passkey"), ceremonies: web.NewFlows[ceremony](a.env, a.base)}
	a.factors.HandleFunc("GET "+p.path, p.serve(p.beginLogin))
	a.factors.HandleFunc("POST "+p.path, p.serve(p.finish))
	a.factors.HandleFunc(p.path+"/new", p.serve(p.beginEnrolment))
	method.Start = func(flow string) string { return web.WithQuery(a.base.URL(p.path), "flow="+url.QueryEscape(flow)) }
	method.Enrol = p.enrolment
	return method
}

func (p *passkeyLogin) enrolment(flow string) page.Option {
	return page.Option{Label: "Create a passkey", Value: web.WithQuery(p.base.URL(p.path+"/new"), "flow="+url.QueryEscape(flow))}
}

func (p *passkeyLogin) serve(handle func(http.ResponseWriter, *http.Request, *webauthn.WebAuthn) error) http.HandlerFunc {
	home, _ := url.Parse(p.base.URL("/")) // Base has checked it
	party, unusable := webauthn.New(&webauthn.Config{RPID: home.Hostname(), RPDisplayName: cmp.Or(p.site.Title, home.Host), RPOrigins: []string{home.Scheme + "://" + home.Host}})
	if unusable != nil || net.ParseIP(home.Hostname()) != nil {
		unusable = fmt.Errorf("passkeys need a domain name, and this site is at %s: serve it with --sites or --listen localhost:PORT", home.Hostname())
	}
	return func(w http.ResponseWriter, r *http.Request) {
		err := unusable
		if err == nil {
			err = handle(w, r, party)
		}
		if err != nil {
			p.Refuse(w, r, http.StatusBadRequest, loginStopped, err)
		}
	}
}

func (p *passkeyLogin) beginLogin(w http.ResponseWriter, r *http.Request, party *webauthn.WebAuthn) error {
	options, session, err := party.BeginDiscoverableLogin(webauthn.WithUserVerification(protocol.VerificationRequired))
	if err != nil {
		return err
	}
	return show(p, w, r, options, ceremony{flow: r.FormValue("flow"), session: *session})
}

// beginEnrolment asks for the password first.
func (p *passkeyLogin) beginEnrolment(w http.ResponseWriter, r *http.Request, party *webauthn.WebAuthn) error {
	form := page.PasswordForm{Action: p.base.URL(p.path + "/new"), Flow: r.FormValue("flow"), Purpose: "First prove who you are."}
	if r.Method != http.MethodPost {
		form.Render(w, p.Frame(r, "New passkey"))
		return nil
	}
	if r.PostFormValue("cancel") != "" {
		p.login(w, r)
		return nil
	}
	user, err := p.users.Verify(r.Context(), r.PostFormValue("username"), r.PostFormValue("password"))
	if errors.Is(err, mocks.ErrNoUser) {
		form.Username, form.Error = r.PostFormValue("username"), page.WrongPassword
		page.NoteRefusal(w, page.WrongPassword)
		form.Render(w, p.Frame(r, "New passkey"))
		return nil
	} else if err != nil {
		return err
	}
	account := passkeyAccount{username: user.Username}
	options, session, err := party.BeginRegistration(account, webauthn.WithResidentKeyRequirement(protocol.ResidentKeyRequirementRequired))
	if err != nil {
		return err
	}
	return show(p, w, r, options, ceremony{form.Flow, account, *session})
}

func show[O *protocol.CredentialAssertion | *protocol.CredentialCreation](p *passkeyLogin, w http.ResponseWriter, r *http.Request, options O, c ceremony) error {
	encoded, err := json.Marshal(options)
	if err != nil {
		return err
	}
	frame := p.Frame(r, "Passkey")
	frame.Narrow = true
	ceremonyPage.Render(w, frame, ceremonyView{
		Action: p.base.URL(p.path), Ceremony: p.ceremonies.Begin(w, r, c), Options: string(encoded), Create: c.account.username != "", Enrol: p.enrolment(c.flow),
		LoginFlow: c.flow, CancelAction: p.base.URL("/login"),
	})
	return nil
}

func (p *passkeyLogin) finish(w http.ResponseWriter, r *http.Request, party *webauthn.WebAuthn) error {
	c, err := p.ceremonies.Take(r, r.PostFormValue("ceremony"))
	if err != nil {
		return err
	}
	account, err := p.verify(party, c, []byte(r.PostFormValue("response")))
	if err != nil {
		frame, problem := p.Frame(r, "Passkey"), page.Sentence("the passkey was refused: "+err.Error())
		frame.Narrow, frame.Status = true, http.StatusForbidden
		page.NoteRefusal(w, problem)
		ceremonyPage.Render(w, frame, ceremonyView{Problem: problem, Enrol: p.enrolment(c.flow), LoginFlow: c.flow, CancelAction: p.base.URL("/login")})
		return nil //nolint:nilerr // the page has told the user
	}
	p.accounts.Store(string(account.WebAuthnID()), account)
	user, err := p.users.LookUp(r.Context(), account.username)
	if err == nil {
		p.Complete(w, r, c.flow, user, p.method)
	}
	return err
}

// verify returns the account with its passkey as it now stands.
func (p *passkeyLogin) verify(party *webauthn.WebAuthn, c ceremony, response []byte) (account passkeyAccount, err error) {
	account = c.account
	if account.username != "" {
		created, err := protocol.ParseCredentialCreationResponseBytes(response)
		if err != nil {
			return account, err
		}
		credential, err := party.CreateCredential(account, c.session, created)
		if err != nil {
			return account, err
		}
		return passkeyAccount{account.username, []webauthn.Credential{*credential}}, nil
	}
	asserted, err := protocol.ParseCredentialRequestResponseBytes(response)
	if err != nil {
		return account, err
	}
	user, credential, err := party.ValidatePasskeyLogin(p.accountOf, c.session, asserted)
	if err != nil {
		return account, err
	}
	if credential.Authenticator.CloneWarning {
		return account, errors.New("its signature counter has not grown, so it may be a copy")
	}
	return passkeyAccount{user.WebAuthnName(), []webauthn.Credential{*credential}}, nil
}

func (p *passkeyLogin) accountOf(_, handle []byte) (webauthn.User, error) {
	if account, known := p.accounts.Load(string(handle)); known {
		return account.(passkeyAccount), nil
	}
	return nil, errors.New("it is not enrolled here, or the IdP has been restarted since")
}
