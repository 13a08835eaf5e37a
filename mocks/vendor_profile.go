package mocks

// Like makes a mock IdP or OpenID provider behave as a vendor's does. The zero value changes nothing.
type Like struct {
	// Profile is a built-in vendor profile, such as entra, or a YAML file.
	Profile string
	// Traits go over the profile's, each as KEY=VALUE with the value in YAML. KEY alone is KEY=true.
	Traits []string
}
