package control

import "net/http"

// LikeChoice is a built-in vendor profile, or none, and traits that go over it. With no profile they go over those of the start.
type LikeChoice struct {
	Profile string   `json:"profile"`
	Traits  []string `json:"traits"`
}

// Like is how a mock behaves.
type Like struct {
	LikeChoice
	// Title is that of the profile in force, if there is one.
	Title   string   `json:"title"`
	Offered []string `json:"offered"`
}

func (a api) like(r *http.Request) (Like, error) { return a.federation.Like(r.PathValue("party")) }

func (a api) putLike(r *http.Request, in LikeChoice) (Like, error) {
	if err := a.federation.PutLike(r.Context(), r.PathValue("party"), in); err != nil {
		return Like{}, err
	}
	return a.like(r)
}
