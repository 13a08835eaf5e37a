package agent

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"sync/atomic"
	"testing"
)

func TestFramesWithinFramesAreLoadedUpToABound(t *testing.T) {
	var framed atomic.Int64
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if IsForFrame(r) {
			framed.Add(1)
		}
		fmt.Fprint(w, `<html><iframe src="/left"></iframe><iframe src="/right"></iframe>`)
	}))
	defer site.Close()
	user := NewHTTP(site.Client().Transport)
	user.LoadFrames(func(*url.URL) bool { return false })
	if err := user.Visit(t.Context(), site.URL); err != nil || framed.Load() != maxFrames {
		t.Errorf("%d frames were loaded (%v), want %d", framed.Load(), err, maxFrames)
	}
}

func TestAFrameMustSatisfyEveryPolicy(t *testing.T) {
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !IsForFrame(r) {
			fmt.Fprint(w, `<html><iframe src="/open"></iframe><iframe src="/closed"></iframe>`)
			return
		}
		w.Header().Add("Content-Security-Policy", "frame-ancestors 'self'")
		if r.URL.Path == "/closed" {
			w.Header().Add("Content-Security-Policy", "frame-ancestors 'none'")
		}
		fmt.Fprint(w, "<html>A frame")
	}))
	defer site.Close()
	user := NewHTTP(site.Client().Transport)
	user.LoadFrames(AnyFrame)
	if err := user.Visit(t.Context(), site.URL); err != nil {
		t.Fatal(err)
	}
	var shown []string
	for frame := range user.Page().AllFrames() {
		if frame.Status == http.StatusOK {
			shown = append(shown, frame.URL.Path)
		}
	}
	if !slices.Equal(shown, []string{"/open"}) {
		t.Errorf("the frames %q were shown", shown)
	}
}

func TestWhichHeadersForbidFraming(t *testing.T) {
	const policy, options = "Content-Security-Policy", "X-Frame-Options"
	framed, ancestor := &url.URL{Scheme: "https", Host: "op.example"}, &url.URL{Scheme: "https", Host: "elsewhere.example"}
	for _, c := range []struct {
		header http.Header
		want   bool
	}{
		{http.Header{}, false},
		{http.Header{options: {"deny"}}, true},
		{http.Header{options: {"SAMEORIGIN, SAMEORIGIN"}}, true},
		{http.Header{options: {"ALLOW-FROM https://app.example"}}, false},
		{http.Header{policy: {"default-src 'none'; frame-ancestors 'self' https://*.app.example"}}, true},
		{http.Header{policy: {"default-src 'none', frame-ancestors 'none'"}}, true},
		{http.Header{policy: {"frame-ancestors *", "frame-ancestors 'none'"}}, true},
		{http.Header{policy: {"frame-ancestors *; frame-ancestors 'none'"}}, false},
		{http.Header{policy: {"frame-ancestors *"}, options: {"DENY"}}, false},
		{http.Header{policy: {"frame-ancestors http:"}}, false},
		{http.Header{policy: {"frame-ancestors 'self' https://*"}}, false},
		{http.Header{policy: {"frame-ancestors https://*:*"}}, false},
	} {
		if got := !AllowsFraming(c.header, framed, ancestor); got != c.want {
			t.Errorf("%q: got %t", c.header, got)
		}
	}
}
