package wayf

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/web"
)

const cookieLifetime = 90 * 24 * time.Hour

// cookie has the port in its name, as a session's has, since cookies ignore ports.
func (wayf *WAYF) cookie(entityID string, lasts time.Duration) *http.Cookie {
	home, _ := url.Parse(wayf.config.Base.URL("/")) // a Base is a URL
	return &http.Cookie{
		Name: strings.TrimSuffix("idp_"+home.Port(), "_"), Value: base64.RawURLEncoding.EncodeToString([]byte(entityID)),
		Path: home.Path, MaxAge: int(lasts.Seconds()), HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: home.Scheme == "https",
	}
}

// remembered returns the zero IdP if there is no choice, or if that IdP has left the list.
func (wayf *WAYF) remembered(r *http.Request) IdP {
	held, err := r.Cookie(wayf.cookie("", 0).Name)
	if err != nil || !wayf.config.Remember {
		return IdP{}
	}
	entityID, _ := base64.RawURLEncoding.DecodeString(held.Value)
	return wayf.find(string(entityID))
}

func (wayf *WAYF) chosen(w http.ResponseWriter, r *http.Request) {
	q, err := wayf.read(r.URL.Query())
	idp := wayf.find(r.PostFormValue("idp"))
	switch {
	case err != nil:
		wayf.refuse(w, err)
	case q.unknownPolicy != nil:
		wayf.refuse(w, q.unknownPolicy)
	case idp.EntityID == "":
		wayf.refuse(w, fmt.Errorf("%q is not on the list: go back and choose again", r.PostFormValue("idp")))
	default:
		if r.PostFormValue("remember") != "" {
			http.SetCookie(w, wayf.cookie(idp.EntityID, cookieLifetime))
		}
		web.Redirect(w, r, q.responseURL(idp.EntityID))
	}
}

func (wayf *WAYF) forget(w http.ResponseWriter, r *http.Request) {
	http.SetCookie(w, wayf.cookie("", -time.Second))
	web.Redirect(w, r, wayf.config.Base.URL("/"))
}
