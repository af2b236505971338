package words

import (
	"math"
	"testing"
)

func TestWording(t *testing.T) {
	for _, c := range []struct{ got, want string }{
		{Fixed(-1.26, 1), "−1.3"},
		{Hyphen(Fixed(-1.26, 1)), "-1.3"},
		{Fixed(-0.04, 1), "0.0"},
		{Fixed(math.NaN(), 1), ""},
		{Significant(0.5, 3), "0.500"},
		{Significant(1234.4, 3), "1234"},
		{Significant(-1.234e-5, 2), "−1.2e−05"},
		{Significant(math.Inf(1), 2), ""},
		{ToPrecisionOf(0.01234, 1.5), "0.01"},
		{Roughly(12.3456, 0.25), "12.35"},
		{Figure(0), "0"},
		{Figure(0.00012345), "0.000123"},
		{Figure(12.34), "12.3"},
		{Figure(1234.4), "1234"},
		{Figure(0.99982), "0.9998"},
		{Figure(1), "1.00"},
		{Figure(math.Nextafter(1, 0)), "1.00"},
		{Bounded(0.0003, "at most"), "≤ 0.000300"},
		{Bounded(0.5, ""), "0.500"},
		{Percent(0.9034), "90.3%"},
		{Percent(math.NaN()), ""},
		{Whole(1_002_003), "1,002,003"},
		{Count(1, "date"), "1 date"},
		{Count(0, "date"), "0 dates"},
		{List([]string{"a", "b", "c"}, 2), "a, b and 1 more"},
		{Join([]string{"a", "b", "c"}, "or"), "a, b or c"},
		{Join([]string{"a"}, "or"), "a"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}
