version: "2"
linters:
  default: standard
  enable: [depguard, errorlint, misspell, nilerr, unconvert, unparam, usestdlibvars, revive]
  settings:
    errcheck:
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: context-as-argument
        - name: error-return
        - name: indent-error-flow
    depguard:
      # The floors of docs/architecture.md. Of two matching prefixes, the longer one decides.
      rules:
        base:
          files: ["${base-path}/internal/base/**"]
          list-mode: lax
          deny: &upwards
            - pkg: github.com/tailfield/tailfield/internal/
              desc: a package imports only its own folder and lower floors
          allow:
            - github.com/tailfield/tailfield/internal/base/
            - github.com/tailfield/tailfield/internal/testkit/
        numeric:
          files: ["${base-path}/internal/numeric/**"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/tailfield/tailfield/internal/numeric/
            - github.com/tailfield/tailfield/internal/base/
            - github.com/tailfield/tailfield/internal/testkit/
        input:
          files: ["${base-path}/internal/input/**"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/tailfield/tailfield/internal/input/
            - github.com/tailfield/tailfield/internal/numeric/
            - github.com/tailfield/tailfield/internal/base/
            - github.com/tailfield/tailfield/internal/testkit/
        plugin:
          files: ["${base-path}/internal/plugin/**"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/tailfield/tailfield/internal/plugin/
            - github.com/tailfield/tailfield/internal/numeric/
            - github.com/tailfield/tailfield/internal/base/
            - github.com/tailfield/tailfield/internal/testkit/
        batch:
          files: ["${base-path}/internal/batch/**"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/tailfield/tailfield/internal/batch/
            - github.com/tailfield/tailfield/internal/numeric/
            - github.com/tailfield/tailfield/internal/base/
            - github.com/tailfield/tailfield/internal/testkit/
        model:
          files: ["${base-path}/internal/model/**"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/tailfield/tailfield/internal/model/
            - github.com/tailfield/tailfield/internal/batch/
            - github.com/tailfield/tailfield/internal/plugin/
            - github.com/tailfield/tailfield/internal/input/
            - github.com/tailfield/tailfield/internal/numeric/
            - github.com/tailfield/tailfield/internal/base/
            - github.com/tailfield/tailfield/internal/testkit/
        judge:
          files: ["${base-path}/internal/judge/**"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/tailfield/tailfield/internal/judge/
            - github.com/tailfield/tailfield/internal/batch/
            - github.com/tailfield/tailfield/internal/plugin/
            - github.com/tailfield/tailfield/internal/input/
            - github.com/tailfield/tailfield/internal/numeric/
            - github.com/tailfield/tailfield/internal/base/
            - github.com/tailfield/tailfield/internal/testkit/
        gis:
          files: ["${base-path}/internal/gis/**"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/tailfield/tailfield/internal/gis/
            - github.com/tailfield/tailfield/internal/batch/
            - github.com/tailfield/tailfield/internal/plugin/
            - github.com/tailfield/tailfield/internal/input/
            - github.com/tailfield/tailfield/internal/numeric/
            - github.com/tailfield/tailfield/internal/base/
            - github.com/tailfield/tailfield/internal/testkit/
        product:
          files: ["${base-path}/internal/product/**"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/tailfield/tailfield/internal/product/
            - github.com/tailfield/tailfield/internal/gis/
            - github.com/tailfield/tailfield/internal/judge/
            - github.com/tailfield/tailfield/internal/model/
            - github.com/tailfield/tailfield/internal/batch/
            - github.com/tailfield/tailfield/internal/plugin/
            - github.com/tailfield/tailfield/internal/input/
            - github.com/tailfield/tailfield/internal/numeric/
            - github.com/tailfield/tailfield/internal/base/
            - github.com/tailfield/tailfield/internal/testkit/
        present:
          files: ["${base-path}/internal/present/**"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/tailfield/tailfield/internal/present/
            - github.com/tailfield/tailfield/internal/product/
            - github.com/tailfield/tailfield/internal/gis/
            - github.com/tailfield/tailfield/internal/judge/
            - github.com/tailfield/tailfield/internal/model/
            - github.com/tailfield/tailfield/internal/batch/
            - github.com/tailfield/tailfield/internal/plugin/
            - github.com/tailfield/tailfield/internal/input/
            - github.com/tailfield/tailfield/internal/numeric/
            - github.com/tailfield/tailfield/internal/base/
            - github.com/tailfield/tailfield/internal/testkit/
        no-floor:
          files:
            - "${base-path}/internal/**"
            - "!${base-path}/internal/{base,numeric,input,plugin,batch,model,judge,gis,product,present,testkit}/**"
          list-mode: strict
          deny:
            - pkg: github.com/tailfield/tailfield
              desc: this folder has no floor; give it one here and in docs/architecture.md
          allow: [$gostd]
        front:
          files: ["${base-path}/internal/**"]
          list-mode: lax
          deny:
            - pkg: github.com/tailfield/tailfield/framework/analysis
              desc: the front calls the internal packages, never the reverse
        families:
          files: ["${base-path}/plugins/*/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/tailfield/tailfield/framework$
            - github.com/tailfield/tailfield/framework/latent$
        testkit:
          files: [$all, "!$test", "!${base-path}/internal/testkit/**"]
          list-mode: lax
          deny:
            - pkg: github.com/tailfield/tailfield/internal/testkit
              desc: only tests may import it
formatters:
  enable: [gofmt]
