package console

import (
	"net/http"
	"strings"

	"github.com/fedrig/fedrig/federation/internal/control"
)

// likeOf returns nil for a party that takes no vendor profile. After a problem it has what was typed.
func (c *console) likeOf(r *http.Request) *control.Like {
	like, err := c.Federation.Like(r.PathValue("party"))
	if err != nil {
		return nil
	}
	if r.PostForm.Has("profile") {
		like.LikeChoice = typedLike(r)
	}
	return &like
}

func typedLike(r *http.Request) control.LikeChoice {
	choice := control.LikeChoice{Profile: field(r, "profile")}
	for line := range strings.Lines(r.PostFormValue("traits")) {
		if trait := strings.TrimSpace(line); trait != "" {
			choice.Traits = append(choice.Traits, trait)
		}
	}
	return choice
}

func (c *console) saveLike(r *http.Request) (string, error) {
	return "/party/" + r.PathValue("party") + "?done=like", c.Federation.PutLike(r.Context(), r.PathValue("party"), typedLike(r))
}
