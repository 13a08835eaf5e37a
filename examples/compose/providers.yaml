# The providers that the application logs users in at.
name: providers
parties:
  # The issuer is http://localhost:8700/oidc.
  oidc:
    title: Test Provider
    oidc:
      clients:
        - id: test-app
          secret: test-secret
          redirect-uris: [http://localhost:8800/proxy/callback/oidc]
      users: &users
        - username: test-user
          password: test-password
          attributes: {displayName: Test User, mail: test-user@university.example}

  # The metadata is at http://localhost:8700/idp/idp/metadata. Name your SP's under `trust`.
  idp:
    title: Test University
    idp:
      scope: university.example
      users: *users
