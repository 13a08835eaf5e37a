package fault

// Rules for an IdP's user store.
const (
	StorePassword       Rule = "store.password"
	StoreBindsUsername  Rule = "store.binds-username"
	StoreEveryRow       Rule = "store.every-row"
	StoreKeepsPasswords Rule = "store.keeps-passwords"
	StoreGroups         Rule = "store.groups"
	StoreLoginNames     Rule = "store.login-names"
	StoreDisabled       Rule = "store.disabled"
)

func userStoreFaults() Set {
	return Set{
		without("idp.sql-ignores-password", "A SQL user store takes any password.", StorePassword),
		without("idp.sql-pastes-username", "The username is pasted into the query of a test database.", StoreBindsUsername),
		without("idp.sql-reads-one-row", "Only the first row of a SQL user store's answer is read.", StoreEveryRow),
		without("idp.sql-releases-password", "The password column of a test database is released as an attribute.", StoreKeepsPasswords),
		without("idp.ignores-groups", "A directory's groups give no attributes.", StoreGroups),
		without("idp.one-login-name", "Users of Active Directory cannot log in by userPrincipalName.", StoreLoginNames),
		without("idp.ignores-disabled-account", "A session outlives the disabling of its Active Directory account.", StoreDisabled),
	}
}
