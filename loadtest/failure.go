package loadtest

import (
	"errors"
	"slices"
	"strings"
	"syscall"
	"unicode"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/diagnosis"
	"github.com/fedrig/fedrig/internal/agent/login"
	"github.com/fedrig/fedrig/internal/agent/network"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml"
)

// failureKind groups failures whose messages differ only by user.
type failureKind struct {
	journey                                 string
	step                                    int
	timedOut, unreachable, unsent, withheld bool
	errno                                   syscall.Errno
	rule                                    fault.Rule
	// status and page are those of the page reached. The address has no digits, which may be the user's number.
	status int
	page   string
}

type failure struct {
	failureKind
	action  string
	secrets agent.Secrets
	cause   error
	// evidence is kept only before the load.
	evidence diagnosis.Evidence
}

func (f *failure) Error() string {
	text := f.secrets.Hide(f.cause.Error())
	if f.action == "" {
		return text
	}
	return f.action + ": " + text
}

func (u *userPool) failureOf(user *virtualUser, s *script, step int, reached *agent.Page, cause error) *failure {
	f := &failure{failureKind: kindOf(cause, reached), action: s.actions[step], cause: cause}
	if len(u.workload.mix) > 1 {
		f.action = s.name + ": " + f.action
	}
	f.journey, f.step = s.name, step
	f.secrets = append(network.HeaderSecrets(u.plan.Headers), user.account.Password, user.account.TOTPSecret, user.tokens.access, user.tokens.refresh)
	if u.plan.external != nil {
		f.secrets = append(f.secrets, u.plan.external.target().ClientSecret)
	}
	if user.trail != nil {
		f.evidence = diagnosis.Evidence{Hops: user.trail.Hops(), Page: reached, Secrets: slices.Concat(f.secrets, reached.AllSecrets())}
	}
	return f
}

func kindOf(err error, reached *agent.Page) failureKind {
	kind := failureKind{
		unreachable: errors.Is(err, agent.ErrUnreachable), withheld: errors.Is(err, login.ErrWithheld),
		status: reached.Status, page: strings.Join(strings.FieldsFunc(agent.WithoutQuery(reached.URL), unicode.IsDigit), ""),
	}
	kind.errno, _ = errors.AsType[syscall.Errno](err)
	if broken, ok := errors.AsType[*saml.Violation](err); ok {
		kind.rule = broken.Rule
	}
	if refused, ok := errors.AsType[refusalError](err); ok {
		kind.status, kind.page = refused.reply.Status, refused.reply.ErrorCode()
	}
	return kind
}
