# Stands in for your application.
name: app
parties:
  site:
    title: Test Application
    sp: {level: 1}
  proxy:
    proxy:
      logins: [oidc]
  oidc:
    oidc: {url: "http://localhost:8700/oidc", client-id: test-app, client-secret: test-secret}
