package config

import (
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
)

// An invalid is a fault in one key. Load adds where that key was set.
type invalid struct{ key, problem string }

func (e *invalid) Error() string { return e.key + " " + e.problem }

// A review keeps the first fault that it is shown.
type review struct{ first *invalid }

func (r *review) require(ok bool, key, format string, args ...any) {
	if !ok && r.first == nil {
		r.first = &invalid{key, fmt.Sprintf(format, args...)}
	}
}

func (r *review) oneOf(key, value string, choices ...string) {
	r.require(value == "" || slices.Contains(choices, value), key,
		"is %q%s; choose from %s", value, words.Hint(value, choices), strings.Join(choices, ", "))
}

func (r *review) between(key string, value *int, least, most int) {
	if value != nil {
		r.require(*value >= least && *value <= most, key, "is %d; give a number from %d to %d", *value, least, most)
	}
}

func (r *review) notNegative(key string, value float64) {
	r.require(value >= 0, key, "is %g; it cannot be negative", value)
}

func (r *review) distinct(key string, names []string) {
	seen := map[string]bool{}
	for _, name := range names {
		r.require(!seen[name], key, "lists %q twice; remove one", name)
		seen[name] = true
	}
}

// Validate checks all that can be checked without reading the data or starting a plugin.
func (c Config) Validate() error {
	var r review
	r.require(c.Study != nil || len(c.Data.Observations) > 0, "data.observations", "is missing; name the file of readings there")
	r.oneOf("preset", c.Preset, "paper")
	r.require(c.Tail >= 0 && c.Tail < 1 && c.Tail != 0.5, "tail", "is %g; give a probability such as 0.9 for the upper tenth, or 0.1 for the lower", c.Tail)
	r.oneOf("estimator", c.Estimator, "ifm", "full")
	r.oneOf("likelihood", c.Likelihood, "auto", "exact", "local")
	r.oneOf("interpolator", c.Interpolator, "distribution", "paper")
	r.data(c.Data)
	r.margin(c.Margin)
	r.covariance("covariance", c.Covariance)
	r.models(c.Models)
	r.notNegative("plugins.timeout", c.Plugins.Timeout)
	r.scores(c.Scores)
	r.maps(c.Map)
	r.risk(c.Risk)
	if c.Study != nil {
		r.study(*c.Study)
	}
	r.notNegative("slurm.shards", float64(c.Slurm.Shards))
	if r.first != nil {
		return fault.Input("%w", r.first)
	}
	return nil
}

// fieldName leaves the length to its caller: a counted repeat of these classes takes 8 ms to compile, at the start of every plugin too.
var fieldName = regexp.MustCompile(`^[\pL\pN_][\pL\pN_.-]*$`)

func (r *review) data(d Data) {
	r.require(!slices.Contains(d.Observations, ""), "data.observations", "has an empty path; name the file of readings")
	if share, ok := d.HoldoutShare(); ok {
		r.require(share >= 0 && share < 1, "data.holdout", "is %s; give a fraction below 1, such as 0.27, or a file of station ids", d.Holdout)
	}
	r.require(d.Columns.Lon+d.Columns.Lat == "" || d.Columns.X+d.Columns.Y == "", "data.columns", "names both lon or lat and x or y; keep one pair")
	r.notNegative("data.epsg", float64(d.EPSG))
	r.notNegative("data.min_values", float64(d.MinValues))
	r.require(d.Columns.Date == "" || d.Columns.Year+d.Columns.Month == "", "data.columns", "names both the date and its year or month; keep one way")
	r.require(len(d.Header) != 1, "data.header", "has one name; list every column, as in [station, date, value]")
	r.require(len(d.StationsHeader) != 1, "data.stations_header", "has one name; list every column, as in [station, lon, lat]")
	for _, word := range d.Trace {
		r.require(!slices.Contains(d.Missing, word), "data.trace", "lists %q, as data.missing does; keep one", word)
	}
	r.oneOf("data.flagged", d.Flagged, "drop", "keep")
	r.oneOf("data.decimal", d.Decimal, "point", "comma")
	r.oneOf("data.date_order", d.DateOrder, "dmy", "mdy", "ymd")
	r.oneOf("data.average", d.Average, "day", "month")
	for i, e := range d.Exclude {
		r.require(e.Station+e.From+e.To != "" || len(e.Dates) > 0, fmt.Sprintf("data.exclude.%d", i), "is empty; name a station, dates, or both")
	}
	for _, name := range slices.Sorted(maps.Keys(d.Fields)) {
		r.require(fieldName.MatchString(name) && utf8.RuneCountInString(name) <= 100 && !slices.Contains([]string{"x", "y", "none", "season"}, name), "data.fields",
			"names a covariate %q; use letters, digits and _, and none of x, y, none and season", name)
		r.require(d.Fields[name] != "", "data.fields."+name, "has an empty path; name a NetCDF or GeoTIFF file")
	}
	for _, id := range slices.Sorted(maps.Keys(d.Shift)) {
		r.between("data.shift."+id, new(d.Shift[id]), -366, 366)
	}
}

// plugin refuses the keys of a built-in margin or covariance beside a plugin, which would never see them.
func (r *review) plugin(key string, section any, path, digest string) {
	r.require(path != "" || digest == "", key+".sha256", "pins no plugin; name one as %s.plugin, or remove the key", key)
	for field, value := range reflect.ValueOf(section).Fields() {
		name := keyOf(field)
		r.require(path == "" || value.IsZero() || name == "plugin" || name == "sha256", key+"."+name,
			"has no effect on the plugin %s; remove one of the two keys", path)
	}
}

func (r *review) margin(m Margin) {
	r.plugin("margin", m, m.Plugin, m.SHA256)
	r.oneOf("margin.family", m.Family, "skew-t", "normal", "rain", "ranks", "uniform")
	if b := m.Bounds; b.Lower != nil && b.Upper != nil {
		r.require(*b.Lower < *b.Upper, "margin.bounds", "has the lower bound %g, which is not under the upper one, %g; swap them", *b.Lower, *b.Upper)
	}
	r.oneOf("margin.transform", m.Transform, "none", "log", "sqrt")
	r.oneOf("margin.climate", m.Climate, "own", "shared")
	r.between("margin.lean", m.Lean, 0, 12)
	r.between("margin.ar", m.AR, 0, 60)
	r.between("margin.trend", m.Trend, 0, 12)
	r.between("margin.harmonics", m.Harmonics, 0, 12)
	r.distinct("margin.covariates", m.Covariates)
	r.distinct("margin.seasonal", m.Seasonal)
	r.distinct("margin.scale", m.Scale)
}

func (r *review) covariance(key string, c Covariance) {
	r.plugin(key, c, c.Plugin, c.SHA256)
	r.oneOf(key+".family", c.Family, "powered-exponential", "matern")
}

func (r *review) models(models []Model) {
	r.require(models == nil || len(models) > 0, "models", "is empty; list a model, or remove the key to compare every family")
	named := map[string]bool{}
	for i, m := range models {
		key := fmt.Sprintf("models.%d", i)
		r.require(m.Family != "" || m.Plugin != "", key, "needs a family, such as m1, or the path of a plugin")
		r.require(m.Family == "" || m.Plugin == "", key, "has both a family and a plugin; keep one")
		r.require(m.Name == "" || !named[m.Name], key+".name", "is %q, as an earlier model's is; give each its own name", m.Name)
		named[m.Name] = true
		r.covariance(key+".covariance", m.Covariance)
		for _, name := range m.Free {
			_, fixed := m.Fixed[name]
			r.require(!fixed, key+".free", "lists %s, which is also fixed; keep one", name)
		}
	}
}

func (r *review) scores(s Scores) {
	r.require(s.Folds == 0 || s.Folds >= 2, "scores.folds", "is %d; give 2 or more, or 0 for no cross-validation", s.Folds)
	for i, p := range s.Periods {
		r.require(p.From != "" && p.To != "", fmt.Sprintf("scores.periods.%d", i), "needs both from and to")
	}
}

func (r *review) maps(m Map) {
	r.oneOf("map.by", m.By, "step", "month", "year", "all")
	r.oneOf("map.statistic", m.Statistic, "mean", "sum", "min", "max", "count")
	r.notNegative("map.resolution", m.Resolution)
	r.notNegative("map.max_distance", m.MaxDistance)
	for _, q := range m.Quantiles {
		r.require(q > 0 && q < 1, "map.quantiles", "has %g; give levels between 0 and 1, such as 0.95", q)
	}
	for _, format := range m.Formats {
		r.oneOf("map.formats", format, "cells", "contours", "geotiff", "netcdf")
	}
}

func (r *review) risk(k Risk) {
	r.notNegative("risk.draws", float64(k.Draws))
	for i, e := range k.Events {
		key := fmt.Sprintf("risk.events.%d", i)
		r.require((e.Below == nil) != (e.Above == nil), key, "needs one level, either below or above")
		if e.Share != nil {
			r.require(*e.Share >= 0 && *e.Share < 1, key+".share", "is %g; give a share from 0 up to 1, such as 0.5", *e.Share)
		}
	}
}

func (r *review) study(s Study) {
	r.require((s.Family == "") != (s.Plugin == ""), "study.family", "or study.plugin must name what to simulate, and only one of them")
	r.notNegative("study.replicates", float64(s.Replicates))
	for _, n := range s.Stations {
		r.require(n >= 2, "study.stations", "has %d; a copula needs at least 2", n)
	}
	for _, n := range s.Times {
		r.require(n >= 1, "study.times", "has %d; give at least 1", n)
	}
}
