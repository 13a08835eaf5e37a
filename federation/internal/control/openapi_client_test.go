package control_test

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/fedrigtest"
	"github.com/fedrig/fedrig/suites"
)

const token = "test-token"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// client holds every request and answer to the description that the API itself serves.
type client struct {
	*federation.Federation
	t           *testing.T
	description *openapi3.T
	// succeeded is by operation, as METHOD PATH.
	succeeded map[string]bool
}

func withConsole(o *federation.Options) {
	o.Console, o.Token, o.Validate = true, token, suites.Validate
}

func newClient(t *testing.T, f *federation.Federation) *client {
	c := &client{Federation: f, t: t, succeeded: map[string]bool{}}
	_, described := c.send(c.request("GET /openapi.json", ""))
	c.description = must(openapi3.NewLoader().LoadFromData(described))
	if err := c.description.Validate(t.Context()); err != nil {
		t.Fatal(err)
	}
	return c
}

func (c *client) request(line, body string) *http.Request {
	method, path, _ := strings.Cut(line, " ")
	r := must(http.NewRequestWithContext(c.t.Context(), method, c.ConsoleURL()+"/api"+path, strings.NewReader(body)))
	r.Header.Set("Authorization", "Bearer "+token)
	r.Header.Set("Content-Type", "application/json")
	if strings.HasPrefix(body, "<") {
		r.Header.Set("Content-Type", "application/samlmetadata+xml")
	}
	return r
}

type head struct {
	status int
	header http.Header
}

func (c *client) send(r *http.Request) (head, []byte) {
	response, err := c.Client().Do(r)
	if err != nil {
		panic(err) // it may be on another goroutine than the test
	}
	defer response.Body.Close()
	return head{response.StatusCode, response.Header}, must(io.ReadAll(response.Body))
}

// operationOf goes by the description's own server and paths.
func (c *client) operationOf(r *http.Request) *openapi3filter.RequestValidationInput {
	input := &openapi3filter.RequestValidationInput{Request: r, PathParams: map[string]string{}, Options: &openapi3filter.Options{
		AuthenticationFunc: openapi3filter.NoopAuthenticationFunc, IncludeResponseStatus: true, SkipSettingDefaults: true,
		ExcludeRequestBody: r.Header.Get("Content-Type") != "application/json",
	}}
	mux := http.NewServeMux()
	for path, item := range c.description.Paths.Map() {
		for method, operation := range item.Operations() {
			mux.HandleFunc(method+" "+c.description.Servers[0].URL+path, func(_ http.ResponseWriter, r *http.Request) {
				input.Route = &routers.Route{Spec: c.description, Path: path, PathItem: item, Method: method, Operation: operation}
				for _, parameter := range item.Parameters {
					input.PathParams[parameter.Value.Name] = r.PathValue(parameter.Value.Name)
				}
			})
		}
	}
	mux.ServeHTTP(httptest.NewRecorder(), r)
	if input.Route == nil {
		c.t.Fatalf("%s %s is not described", r.Method, r.URL)
	}
	return input
}

// expect wants that status, and the phrases in the answer, which it returns as compact JSON.
func (c *client) expect(status int, line, body string, phrases ...string) string {
	c.t.Helper()
	operation := c.operationOf(c.request(line, body))
	if err := openapi3filter.ValidateRequest(c.t.Context(), operation); err != nil && status < http.StatusBadRequest {
		c.t.Errorf("%s is not as described: %v", line, err)
	}
	got, answer := c.send(c.request(line, body))
	if got.status != status {
		c.t.Fatalf("%s gave %d, want %d: %s", line, got.status, status, answer)
	}
	if err := openapi3filter.ValidateResponse(c.t.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: operation, Status: got.status, Header: got.header, Body: io.NopCloser(bytes.NewReader(answer)), Options: operation.Options,
	}); err != nil {
		c.t.Errorf("the answer to %s is not as described: %.1500s", line, err.Error())
	}
	if status < http.StatusBadRequest {
		c.succeeded[operation.Route.Method+" "+operation.Route.Path] = true
	}
	var compact bytes.Buffer
	_ = json.Compact(&compact, answer) // it may be empty
	for _, phrase := range phrases {
		if !strings.Contains(compact.String(), phrase) {
			c.t.Errorf("%s gave %.1500s, want %s in it", line, &compact, phrase)
		}
	}
	return compact.String()
}

func (c *client) visit(party string) *fedrigtest.Browser {
	c.t.Helper()
	return fedrigtest.NewBrowser(c.t, nil).Visit(c.Party(party).URL + "/")
}

func (c *client) sees(b *fedrigtest.Browser, phrases ...string) {
	c.t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(b.Text(), phrase) {
			c.t.Fatalf("expected %q on %s: %s", phrase, b.URL(), b.Text())
		}
	}
}

func idOf(answer string) string {
	_, rest, _ := strings.Cut(answer, `"id":"`)
	id, _, _ := strings.Cut(rest, `"`)
	return id
}
