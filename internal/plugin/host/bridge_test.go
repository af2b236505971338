package host_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/plugin/host"
	"github.com/tailfield/tailfield/internal/testkit/needs"
)

// puppetInR writes the independence copula, which runs its option "act" as code in each call.
func puppetInR(t testing.TB) string {
	t.Helper()
	needs.Program(t, "Rscript")
	path := filepath.Join(t.TempDir(), "puppet.R")
	const code = `describe <- function(options) {
  if (!is.null(options$colour)) stop("there is no option colour")
  slopes <- plane("tilt", -4, 3, 1, slope = 2, logarithm = TRUE)
  description("puppet", "α", rbind(parameter("nu", 1, Inf, 5, unit = 2, fixed = TRUE), slopes), list(c(nu = 2, tilt_1 = 1)))
}
act <- function(model) eval(parse(text = model$options$act, keep.source = FALSE))
log_density <- function(z, model) { act(model); numeric(nrow(z)) }
simulate <- function(n, model) { act(model); matrix(rnorm(3 * n), n) }
`
	if err := os.WriteFile(path, []byte(code), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestADescriptionCrossesTheBridge(t *testing.T) {
	p := start(t, host.Source{Path: puppetInR(t)})
	got, err := p.Describe(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	if nu := got.Parameters[0]; got.Summary != "α" || !nu.Fixed || nu.Unit != 2 || nu.Upper < 1e308 || got.Starts[0]["tilt_1"] != 1 {
		t.Errorf("got %+v", got)
	}
	for i, want := range framework.LogPlane("tilt", 1, -4, 3, 2) {
		if want.Unit = 1; got.Parameters[1+i] != want {
			t.Errorf("got %+v, want %+v", got.Parameters[1+i], want)
		}
	}
	_, err = p.Describe(t.Context(), framework.Options{"colour": "red"})
	if wantError(t, err, "puppet.R, line 2", "there is no option colour"); !fault.IsInput(err) {
		t.Errorf("%v is no error in the input", err)
	}
}

func TestASimulatorInRCanFailAndGoOn(t *testing.T) {
	p := start(t, host.Source{Path: puppetInR(t)})
	simulate := func(sites int, act string) error {
		return p.Simulate(t.Context(), load(t, p, 4, sites, act), driver.Draws{Count: 5}, discard)
	}
	if err := simulate(3, `refuse("too far")`); !errors.Is(err, framework.ErrDomain) {
		t.Errorf("got %v, want a refusal", err)
	}
	err := simulate(3, `stop("no luck")`)
	if wantError(t, err, "failed in Simulate", "no luck"); strings.Contains(err.Error(), "panic") {
		t.Errorf("R's error reads as Go's: %v", err)
	}
	wantError(t, simulate(4, ""), "returned a 5 by 3 matrix; return a 5 by 4 matrix")
	if err := simulate(3, `with(model$sites, stopifnot(id == 0:2, x == 0:2 / 3, position[, 1] == 0:2))`); err != nil {
		t.Error(err)
	}
}
