package control

import (
	_ "embed"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/goccy/go-yaml"

	"github.com/fedrig/fedrig/federation/internal/tracer"
	"github.com/fedrig/fedrig/internal/text/mismatch"
	"github.com/fedrig/fedrig/mocks"
)

//go:embed openapi.yaml
var description string

// Recording is the tracer.
type Recording interface {
	Logins() []tracer.Summary
	Login(id string) (tracer.Login, bool)
	Reset()
}

type api struct {
	federation Federation
	recording  Recording
	paused     func() bool
	rootPath   string
}

type route struct {
	method, path string
	handler      http.HandlerFunc
}

func (a api) routes() []route {
	const get, put, post, remove = http.MethodGet, http.MethodPut, http.MethodPost, http.MethodDelete
	const party, user = "/parties/{party}", "/parties/{party}/users/{username}"
	return []route{
		{get, "/openapi.json", show(a.describe)},
		{get, "/parties", show(a.parties)},
		{get, party + "/users", show(a.users)},
		{get, user, show(a.user)},
		{put, user, take(a.putUser)},
		{remove, user, do(a.removeUser)},
		{put, user + "/attributes/{name}", take(a.putAttribute)},
		{remove, user + "/attributes/{name}", show(a.removeAttribute)},
		{get, party + "/clients", show(a.clients)},
		{put, party + "/clients/{id}", take(a.putClient)},
		{remove, party + "/clients/{id}", do(a.removeClient)},
		{post, party + "/keys", do(a.rotateKey)},
		{get, party + "/conditions", show(a.conditions)},
		{put, party + "/conditions", take(a.putConditions)},
		{get, party + "/like", show(a.like)},
		{put, party + "/like", take(a.putLike)},
		{get, "/trust", show(a.trusted)},
		{post, "/trust", a.addTrust},
		{remove, "/trust/{id}", do(a.removeTrust)},
		{get, "/faults", show(a.faults)},
		{put, "/faults", take(a.putFaults)},
		{put, "/faults/{name}", do(a.switchFault)},
		{remove, "/faults/{name}", do(a.switchFault)},
		{get, "/clock", show(a.clock)},
		{put, "/clock", take(a.setClock)},
		{post, "/clock/advance", take(a.advanceClock)},
		{remove, "/clock", show(a.resetClock)},
		{post, "/reset", do(a.reset)},
		{get, "/logins", show(a.logins)},
		{get, "/logins/{id}", show(a.login)},
		{get, "/exchanges", show(a.exchanges)},
		{remove, "/exchanges", do(a.clearRecording)},
	}
}

// New returns the API, whose paths begin at its own root. paused reports whether load has stopped the recording.
// rootPath is the path of the federation's base URL.
func New(federation Federation, recording Recording, paused func() bool, rootPath string) http.Handler {
	mux, methods := http.NewServeMux(), map[string][]string{}
	for _, r := range (api{federation, recording, paused, rootPath}).routes() {
		mux.Handle(r.method+" "+r.path, r.handler)
		methods[r.path] = append(methods[r.path], r.method)
	}
	var paths []string
	for path, allowed := range methods {
		paths = append(paths, path)
		mux.HandleFunc(path, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Allow", strings.Join(allowed, ", "))
			WriteError(w, http.StatusMethodNotAllowed, mismatch.Of("the method", r.Method, allowed...))
		})
	}
	slices.Sort(paths)
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		WriteError(w, http.StatusNotFound, mismatch.Of("the path", r.URL.Path, paths...))
	})
	return mux
}

func (a api) describe(*http.Request) (json.RawMessage, error) {
	const server = "- url: "
	return yaml.YAMLToJSON([]byte(strings.Replace(description, server, server+a.rootPath, 1)))
}

func (a api) parties(*http.Request) ([]Party, error) { return a.federation.Parties(), nil }

func (a api) reset(r *http.Request) error { return a.federation.Reset(r.Context()) }

// show serves a request that has no body.
func show[Out any](operation func(*http.Request) (Out, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		out, err := operation(r)
		answer(w, http.StatusOK, out, err)
	}
}

// take serves a request that has a JSON body.
func take[In, Out any](operation func(*http.Request, In) (Out, error)) http.HandlerFunc {
	return show(func(r *http.Request) (out Out, err error) {
		var in In
		body, err := readBody(r)
		if err == nil {
			err = decode(body, &in)
		}
		if err != nil {
			return out, err
		}
		return operation(r, in)
	})
}

// do serves a request that has nothing to return.
func do(operation func(*http.Request) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if err := operation(r); err != nil {
			WriteError(w, StatusOf(err), err)
			return
		}
		w.WriteHeader(http.StatusNoContent)
	}
}

func answer[Out any](w http.ResponseWriter, status int, out Out, err error) {
	if err != nil {
		WriteError(w, StatusOf(err), err)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false) // people read it, and much of it is XML
	_ = encoder.Encode(out)      // a client that has left needs no reply
}

// WriteError answers with an error.
func WriteError(w http.ResponseWriter, status int, cause error) {
	answer(w, status, struct {
		Error string `json:"error"`
	}{cause.Error()}, nil)
}

// StatusOf returns the HTTP status that goes with an error of a Federation.
func StatusOf(err error) int {
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return http.StatusRequestEntityTooLarge
	}
	if _, notFound := errors.AsType[notFoundError](err); notFound || errors.Is(err, mocks.ErrNoUser) {
		return http.StatusNotFound
	}
	return http.StatusBadRequest
}
