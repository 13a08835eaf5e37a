package control

// Operations returns each route that is served, as METHOD PATH.
func Operations() (all []string) {
	for _, r := range (api{}).routes() {
		all = append(all, r.method+" "+r.path)
	}
	return all
}
