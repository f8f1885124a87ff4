version: "2"
run:
  build-tags: [sctp, cluster, faults]
  timeout: 30m
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocognit
    - gocritic
    - intrange
    - makezero
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - wastedassign
  settings:
    gocognit:
      min-complexity: 30
    nolintlint:
      require-explanation: true
      require-specific: true
    # Imports point one way: cmd, then controllers and services, then internal, then api and pkg.
    depguard:
      rules:
        public:
          files: ["**/pkg/**", "**/api/**", "!$test"]
          deny:
            - {pkg: siete.dev/siete/internal, desc: what others import stands alone}
        shared:
          files: ["**/pkg/**", "**/api/**", "**/internal/**", "**/controllers/**", "!$test"]
          deny:
            - {pkg: siete.dev/siete/services, desc: only cmd imports a service}
  exclusions:
    presets: [std-error-handling]
    rules:
      - {path: _test\.go, linters: [gocognit, unparam]}
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [siete.dev/siete]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
