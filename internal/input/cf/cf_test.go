package cf

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/input/netcdf"
	"github.com/tailfield/tailfield/internal/testkit/gridfiles"
	"github.com/tailfield/tailfield/internal/testkit/must"
)

func open(t *testing.T, cdl string) *netcdf.File {
	t.Helper()
	f := must.Get(netcdf.Open(gridfiles.NetCDF(t, "classic", cdl)))
	t.Cleanup(f.Close)
	return f
}

// A sample is a variable in CDL, in which @ stands for its name, and what it should give.
type sample struct{ kind, attributes, values, want string }

// together puts the samples into one file, as each run of ncgen takes a while.
func together(t *testing.T, samples []sample) (*netcdf.File, []*netcdf.Variable) {
	t.Helper()
	var dimensions, variables, data string
	for i, s := range samples {
		named := strings.NewReplacer("@", fmt.Sprint("v", i)).Replace
		values, bounds, bounded := strings.Cut(s.values, "|")
		dimensions += named(fmt.Sprintf("n@ = %d; ", strings.Count(values, ",")+1))
		variables += named(s.kind + " @(n@); " + s.attributes + "\n")
		data += named("@ = " + values + ";\n")
		if bounded {
			variables, data = variables+named(`double b@(n@, two); @:bounds = "b@";`), data+named("b@ = "+bounds+";\n")
		}
	}
	f := open(t, "dimensions: two = 2; "+dimensions+"variables: "+variables+"data: "+data)
	return f, slices.DeleteFunc(slices.Clone(f.Variables), func(v *netcdf.Variable) bool { return v.Name[0] == 'b' })
}

func TestValuesAreUnpacked(t *testing.T) {
	samples := []sample{
		{"short", "@:scale_factor = 0.01f; @:add_offset = 20.; @:_FillValue = -1s;", "-1, 7, -32767", ",20.07,-307.67"},
		{"float", "", "_, 0.1, NaN, Infinity", ",0.1,,"},
		{"int", "", "_, 3", ",3"},
		{"byte", "", "-127, 3", "-127,3"},
		{"float", "@:missing_value = -99.9, 1e20;", "-99.9, 1e20, 2", ",,2"},
		{"short", `@:missing_value = "-9";`, "-9, 2", ",2"},
		{"byte", `@:_Unsigned = "true"; @:_FillValue = -1b; @:valid_range = 1b, -6b;`, "-1, -56, 0, -5", ",200,,"},
		{"short", "@:scale_factor = 0.5; @:valid_min = 0s; @:valid_max = 10s;", "-1, 10, 11", ",5,"},
		{"short", "@:scale_factor = 0.5f; @:add_offset = 200.f; @:valid_range = 150.f, 300.f;", "-101, -100, 200, 201", ",150,300,"},
	}
	_, variables := together(t, samples)
	for i, v := range variables {
		q, values := newQuantity(v), must.Get(v.All())
		q.unpack(values)
		var got []string
		for _, value := range values {
			got = append(got, q.Format(value))
		}
		if s := samples[i]; strings.Join(got, ",") != s.want {
			t.Errorf("%v gives %q", s, got)
		}
	}
}

func timed(units, calendar, values, want string) sample {
	return sample{"double", fmt.Sprintf("@:units = %q; @:calendar = %q;", units, calendar), values, want}
}

func TestTimesAreRead(t *testing.T) {
	samples := []sample{
		timed("days since 2000-02-28", "standard", "0, 1, 2", "2000-02-28 2000-02-29 2000-03-01"),
		timed("hours since 1-1-1 00:00:0.0", "gregorian", "17067072", "1948-01-01"), // as NCEP's reanalysis starts
		timed("hours since 1-1-1", "proleptic_gregorian", "17067072", "1948-01-03"),
		timed("days since 1582-10-04", "standard", "0, 1", "1582-10-04 1582-10-15"),
		timed("days since 2000-02-28", "noleap", "1, 365", "2000-03-01 2001-02-28"),
		timed("days since 2001-02-28", "all_leap", "1, 2, 366", " 2001-03-01 2002-02-28"),
		timed("days since 2000-02-29", "360_day", "0, 1, 2, -360", "2000-02-29  2000-03-01 "),
		timed("days since 1900-02-28", "julian", "2, 1461", "1900-03-01 1904-02-28"),
		timed("Seconds since 1970-01-01T00:00:00Z", "", "-1", "1969-12-31T23:59:59+00:00"),
		timed("minutes since 2020-1-2 3:04 -6:00", "", "1", "2020-01-02T03:05:00-06:00"),
		timed("months since 1960-01-01", "360_day", "0.5, 13.5", "1960-01 1961-02"),
		timed("months since 1999-12-31", "", "2", "2000-02"),
		timed("days since 2001-01-01", "", "15.5, 45, 74.5", "2001-01 2001-02 2001-03"),
		timed("days since 2001-01-01", "", "31, 59 | 0, 31, 31, 59", "2001-01 2001-02"),
		timed("days since 2001-01-01", "", "1 | 0, 1", "2001-01-01T12:00:00+00:00"),
		timed("", "", "3, 4", "3 4"),
	}
	f, variables := together(t, samples)
	for i, v := range variables {
		if got, _ := must.Get(readTimes(f, v)).Labels(); strings.Join(got, " ") != samples[i].want {
			t.Errorf("%v gives %q", samples[i], got)
		}
	}
}

func TestBadTimesAreRefused(t *testing.T) {
	samples := []sample{
		timed("fortnights since 2000-01-01", "", "0", `has the units "fortnights`),
		timed("days since 2001-02-29", "", "0", "has the units"),
		timed("days since 2001-13-01", "noleap", "0", "has the units"),
		timed("days since 2000-01-01", "lunar", "0", `the calendar "lunar"`),
		timed("days since 2000-01-01", "", "1e15", "is no date"),
	}
	f, variables := together(t, samples)
	for i, v := range variables {
		_, err := readTimes(f, v)
		gridfiles.Refused(t, err, samples[i].want)
	}
}

func counting(n int) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(sequence(n)), "[]"), " ", ", ")
}

func sequence(n int) (numbers []int) {
	for i := range n {
		numbers = append(numbers, i)
	}
	return numbers
}

func TestTimesAreGrouped(t *testing.T) {
	const hours, days = "hours since 2001-01-01", "days since 2001-01-31"
	for step, samples := range map[framework.Step][]sample{
		framework.Day: {
			timed(hours, "", "12, 24, 36, 48", "2001-01-02 [1 2]"),
			timed(hours, "", "12, 24 | 0, 12, 12, 24", "2001-01-01 [0 1]"),
			timed(days, "", "3, 0", "2001-01-31 [1] 2001-02-03 [0]"),
			timed("days since 2001-02-28", "360_day", "0, 1, 2, 3", "2001-02-28 [0] 2001-03-01 [3]"),
			timed(days, "", "0, 28", "it has a step for each month"),
			timed(days, "", "0 | 0, 8", "its steps last 8 days"),
			timed(days, "", "0, 0", "some of its times are missing or come twice"),
			timed("", "", "0", "its times are plain numbers"),
		},
		framework.Month: {
			timed(days, "", counting(40), fmt.Sprint("2001-02 ", sequence(29)[1:])),
			timed("days since 2001-02-01", "360_day", counting(31), fmt.Sprint("2001-02 ", sequence(30))),
			timed(days, "", "0, 28", "2001-01 [0] 2001-02 [1]"),
			timed("years since 2001-01-01", "", "0, 1", "its steps last 360 days"),
		},
		framework.Integer: {timed("", "", "7", "7 [0]"), timed("", "", "7.5", "its time 7.5 is not"), timed(days, "", "0", "it has dates")},
	} {
		f, variables := together(t, samples)
		for i, v := range variables {
			groups, err := must.Get(readTimes(f, v)).Group(step)
			var got []string
			for _, time := range slices.Sorted(maps.Keys(groups)) {
				got = append(got, fmt.Sprint(step.Format(time), " ", groups[time]))
			}
			if want := samples[i].want; err == nil && strings.Join(got, " ") != want || err != nil && !strings.HasPrefix(err.Error(), want) {
				t.Errorf("by %s, %v gives %v and %v", step, samples[i], got, err)
			}
		}
	}
}
