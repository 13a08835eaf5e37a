version: "2"
run:
  tests: true
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - misspell
    - nilerr
    - revive
    - rowserrcheck
    - sqlclosecheck
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    # Imports run downward: see Layers in docs/architecture.md.
    depguard:
      rules:
        loadtest:
          files: ["${base-path}/loadtest/**", "!$test"]
          deny:
            - pkg: github.com/fedrig/fedrig/suites
        fedrigtest:
          files: ["${base-path}/fedrigtest/**", "!$test"]
          deny:
            - pkg: github.com/fedrig/fedrig/suites
            - pkg: github.com/fedrig/fedrig/loadtest
        federation:
          files: ["${base-path}/federation/**", "!$test"]
          deny:
            - pkg: github.com/fedrig/fedrig/suites
            - pkg: github.com/fedrig/fedrig/loadtest
            - pkg: github.com/fedrig/fedrig/fedrigtest
        mocks:
          files: ["${base-path}/mocks/**", "!$test"]
          deny:
            - pkg: github.com/fedrig/fedrig/suites
            - pkg: github.com/fedrig/fedrig/loadtest
            - pkg: github.com/fedrig/fedrig/fedrigtest
            - pkg: github.com/fedrig/fedrig/federation
        internal:
          files: ["${base-path}/internal/**", "!$test"]
          deny:
            - pkg: github.com/fedrig/fedrig/suites
            - pkg: github.com/fedrig/fedrig/loadtest
            - pkg: github.com/fedrig/fedrig/fedrigtest
            - pkg: github.com/fedrig/fedrig/federation
            - pkg: github.com/fedrig/fedrig/mocks/
        internal-but-faults:
          files: ["${base-path}/internal/**", "!${base-path}/internal/fault/*/**", "!$test"]
          deny:
            - pkg: github.com/fedrig/fedrig/mocks
              desc: only the faults of the mocks need their settings
        proxy-core:
          files: ["${base-path}/federation/internal/proxy/core/**", "${base-path}/internal/identity/**", "!$test"]
          deny:
            - pkg: github.com/fedrig/fedrig/internal/saml
              desc: the proxy's core knows no protocol
            - pkg: github.com/fedrig/fedrig/federation/internal/upstream
              desc: the proxy's core knows no protocol
        fault-free:
          files: ["${base-path}/internal/store/**", "${base-path}/internal/xml/**", "!$test"]
          deny:
            - pkg: github.com/fedrig/fedrig/internal/fault
              desc: storage and signature verification hold no fault
            - pkg: github.com/fedrig/fedrig/internal/web
        files:
          files: ["${base-path}/internal/files/**", "!$test"]
          deny:
            - pkg: github.com/fedrig/fedrig/internal/xml/xmldoc
        reports:
          files: ["${base-path}/reports/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/fedrig/fedrig/internal/lists
            - github.com/fedrig/fedrig/internal/text/phrase
          deny:
            - pkg: github.com/fedrig/fedrig/
  exclusions:
    presets:
      - std-error-handling
    rules:
      # SAML spells it IdP.
      - linters: [revive, staticcheck]
        text: "(var-naming|ST1003): .*IdP"
      # Gomega's matchers are made to be read as sentences.
      - linters: [revive, staticcheck]
        text: "dot.imports"
        source: "onsi/(gomega|ginkgo)"
formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes:
        - github.com/fedrig/fedrig
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
