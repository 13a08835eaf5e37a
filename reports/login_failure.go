package reports

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"html/template"
	"os"
	"path/filepath"
	"regexp"
)

// LoginFailure explains why the ordinary login, on which a suite or a load test builds, did not work.
type LoginFailure struct {
	// Kind and Cause are the likeliest, and NextStep is what to do about it.
	Kind     FailureKind `json:"kind"`
	Cause    string      `json:"cause"`
	NextStep string      `json:"next_step"`
	// Trail holds the requests in order.
	Trail []Request `json:"trail,omitempty"`
	// Page and Screenshot are the paths of HTML and Image below the report's folder. Write sets them.
	Page       string `json:"page,omitempty"`
	Screenshot string `json:"screenshot,omitempty"`
	// HTML is the last page, and Image a PNG of it if the login was in Chromium.
	HTML  []byte `json:"-"`
	Image []byte `json:"-"`
}

// FailureKind is a usual reason for a login to fail.
type FailureKind string

// The kinds.
const (
	UntrustedTLS       FailureKind = "untrusted-tls"
	ClientCertificate  FailureKind = "client-certificate"
	Unreachable        FailureKind = "unreachable"
	InternalAddress    FailureKind = "internal-address"
	RateLimited        FailureKind = "rate-limit"
	SecondFactor       FailureKind = "second-factor"
	WrongPassword      FailureKind = "password"
	CookieLost         FailureKind = "cookie"
	ClockSkew          FailureKind = "clock-skew"
	WrongReturnAddress FailureKind = "return-address"
	NotTrusted         FailureKind = "not-trusted"
	AccessDenied       FailureKind = "access-denied"
	PageNotFound       FailureKind = "not-found"
	NoLogin            FailureKind = "no-login"
	Refused            FailureKind = "refused"
	NeedsScript        FailureKind = "needs-script"
	Unexplained        FailureKind = "unknown"
)

// Request is one of a trail. Its URL has no query.
type Request struct {
	Method string `json:"method"`
	URL    string `json:"url"`
	// Status is zero if Error says why there was no answer.
	Status  int          `json:"status,omitempty"`
	Error   string       `json:"error,omitempty"`
	Cookies []CookieNote `json:"cookies,omitempty"`
}

// CookieNote is a cookie that a browser withheld from a request, or dropped from its response.
type CookieNote struct {
	Name   string       `json:"name"`
	Action CookieAction `json:"action"`
	Reason string       `json:"reason"`
}

// CookieAction is what a browser did with a cookie.
type CookieAction string

// The actions.
const (
	Withheld CookieAction = "withheld"
	Dropped  CookieAction = "dropped"
)

var failedLoginFile = regexp.MustCompile(`^failed-login-\d+\.(html|png)$`)

// SaveFailedLogins writes the last page and the screenshot of each failed login to a folder, in place of an earlier run's. Write calls it.
func (r *Report) SaveFailedLogins(dir string) (err error) {
	entries, _ := os.ReadDir(dir) // with no folder there is nothing to remove
	for _, entry := range entries {
		if failedLoginFile.MatchString(entry.Name()) {
			err = errors.Join(err, os.Remove(filepath.Join(dir, entry.Name())))
		}
	}
	save := func(number int, extension string, content []byte) string {
		name := fmt.Sprintf("failed-login-%d.%s", number, extension)
		if len(content) == 0 {
			return ""
		}
		if failed := writeAtomically(filepath.Join(dir, name), content); failed != nil {
			err, name = errors.Join(err, failed), ""
		}
		return name
	}
	for i := range r.LoginFailures {
		f := &r.LoginFailures[i]
		f.Page, f.Screenshot = save(i+1, "html", f.HTML), save(i+1, "png", f.Image)
	}
	return err
}

// readFailedLogins passes over what is missing, since a report may travel without its files.
func (r *Report) readFailedLogins(dir string) {
	read := func(name string) (content []byte) {
		if failedLoginFile.MatchString(name) {
			content, _ = os.ReadFile(filepath.Join(dir, name))
		}
		return content
	}
	for i := range r.LoginFailures {
		f := &r.LoginFailures[i]
		f.HTML, f.Image = read(f.Page), read(f.Screenshot)
	}
}

func imageURL(png []byte) template.URL {
	return template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(png))
}

func (r *Report) textLoginFailures(out *bytes.Buffer) {
	for _, f := range r.LoginFailures {
		fmt.Fprintf(out, "  Likeliest cause  %s\n  Next step        %s\n", oneLine(f.Cause), oneLine(f.NextStep))
		for _, request := range f.Trail {
			outcome := fmt.Sprint(request.Status)
			if request.Status == 0 {
				outcome = "no answer: " + oneLine(request.Error)
			}
			fmt.Fprintf(out, "    %-4s %s -> %s\n", oneLine(request.Method), oneLine(request.URL), outcome)
			for _, c := range request.Cookies {
				fmt.Fprintf(out, "         cookie %s %s: %s\n", oneLine(c.Name), oneLine(string(c.Action)), oneLine(c.Reason))
			}
		}
	}
}

func (r *Report) markdownLoginFailures(out *bytes.Buffer) {
	for _, f := range r.LoginFailures {
		fmt.Fprintf(out, "\n### Why the login failed\n\n%s\n\nNext step: %s\n", markdownCode(f.Cause), codeSpan(f.NextStep, maxSummaryError))
	}
}
